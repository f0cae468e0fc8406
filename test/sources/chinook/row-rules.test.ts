import { query } from "serigraph";
import { beforeAll, expect, it } from "vitest";
import { DIRECTIONS, ids, openProtocols, range } from "../../support/protocols.js";
import { describeEachChinook } from "../../support/chinook.js";
import { declareSales } from "./serializers.js";

const distinct = (records: any[]) => [...new Set(ids(records.filter(Boolean)))].sort((a, b) => +a - +b);

describeEachChinook("the row rules of support rep 3", (chinook) => {
  const { db, spell } = chinook;
  const { Employee, Customer, Invoice, InvoiceLine } = declareSales(chinook);
  const everyRow = (name: string) => db.selectFrom(spell(name)).selectAll().execute();
  const protocols = openProtocols({
    resources: [Employee, Customer, Invoice, InvoiceLine],
    queries: {
      everyCustomer: query({ returns: [Customer], resolve: () => everyRow("Customer") }),
      everyInvoice: query({ returns: [Invoice], resolve: () => everyRow("Invoice") }),
    },
    limits: { maxPageSize: 3000, defaultPageSize: 3000 },
  });
  const scope = { rep: 3, customers: [] as number[] };
  const rep = protocols.as(scope);
  const { get, request, data } = rep;
  let customers: string[];
  let invoices: string[];

  beforeAll(async () => {
    const own = (await everyRow("Customer")).filter((row) => row[spell("SupportRepId")] === 3);
    scope.customers = own.map((row) => row[spell("CustomerId")]).sort((a, b) => a - b);
    customers = scope.customers.map(String);
    const billed = (await everyRow("Invoice")).filter((row) =>
      scope.customers.includes(row[spell("CustomerId")]),
    );
    invoices = distinct(billed.map((row) => ({ id: row[spell("InvoiceId")] })));
  });

  function expectOwn(shownCustomers: any[], shownInvoices: any[]): void {
    expect([customers.length, invoices.length]).toEqual([21, 146]);
    expect(distinct(shownCustomers)).toEqual(customers);
    expect(distinct(shownInvoices)).toEqual(invoices);
  }

  it("hold for root lists", async () => {
    expectOwn(await get("/customers"), await get("/invoices"));
    const shown = await data("{ customers { id } invoices { id } }");
    expectOwn(shown.customers, shown.invoices);
  });

  it.each(DIRECTIONS)("hold for pages walked %s", async (direction) => {
    const walk = (list: string) => rep.walkRest(`/${list}?include=&page[size]=20`, direction);
    expectOwn(await walk("customers"), await walk("invoices"));
    expect(await rep.walkGraphQL("invoicesConnection", "", 20, direction)).toEqual(invoices);
  });

  it("hold for lookups by id", async () => {
    const lookUp = async (field: string, count: number) =>
      Object.values(
        await data(
          `{ ${range(count)
            .map((id) => `r${id}: ${field}(id: ${id}) { id }`)
            .join(" ")} }`,
        ),
      );
    expectOwn(await lookUp("customer", 59), await lookUp("invoice", 412));
    for (const [list, count, own] of [
      ["customers", 59, customers],
      ["invoices", 412, invoices],
    ] as const) {
      const statuses = [];
      for (const id of range(count)) statuses.push((await request(`/${list}/${id}?include=`)).status);
      expect(statuses).toEqual(range(count).map((id) => (own.includes(String(id)) ? 200 : 404)));
    }
  });

  it.each(["customers", "loadedCustomers"])("hold below employees' %s", async (field) => {
    const { employees } = await data(`{ employees { ${field} { id invoices { id } } } }`);
    for (const parents of [employees, await get(`/employees?include=${field}.invoices`)]) {
      const shown = parents.flatMap((employee: any) => employee[field]);
      expectOwn(
        shown,
        shown.flatMap((customer: any) => customer.invoices),
      );
    }
  });

  it("hold above invoice lines", async () => {
    const { invoiceLines } = await data("{ invoiceLines { invoice { id customer { id } } } }");
    for (const lines of [invoiceLines, await get("/invoice-lines?include=invoice.customer")]) {
      expect(lines).toHaveLength(2240);
      const shown = lines.map((line: any) => line.invoice);
      expectOwn(
        shown.map((invoice: any) => invoice?.customer),
        shown,
      );
    }
  });

  it("hold for linkage and for what is included", async () => {
    const linkage = async (list: string, name: string) =>
      (await get(`/${list}?adapter=json_api`)).data.flatMap((each: any) => each.relationships[name].data);
    expectOwn(await linkage("employees", "customers"), await linkage("invoice-lines", "invoice"));
    const { included } = await get("/employees?adapter=json_api&include=customers.invoices");
    const ofType = (type: string) => included.filter((resource: any) => resource.type === type);
    expectOwn(ofType("customers"), ofType("invoices"));
  });

  it.each(["", "relationships/"])("hold on the routes /:id/%s:name", async (infix) => {
    const gather = async (list: string, count: number, name: string) => {
      const found = [];
      for (const id of range(count)) {
        const { status, body } = await request(`/${list}/${id}/${infix}${name}?adapter=json_api`);
        if (status !== 404) found.push(...body.data);
      }
      return found;
    };
    expectOwn(await gather("employees", 8, "customers"), await gather("customers", 59, "invoices"));
    expect(invoices).not.toContain("1");
    expect((await get(`/invoice-lines/1/${infix}invoice?adapter=json_api`)).data).toBeNull();
  });

  it("hold for counts", async () => {
    const total = async (path: string) =>
      (await request(`${path}?page[size]=1&page[total]=true`)).headers.get("x-total-count");
    expect([await total("/customers"), await total("/invoices")]).toEqual(["21", "146"]);
    expect([await total("/employees/3/customers"), await total("/employees/4/customers")]).toEqual([
      "21",
      "0",
    ]);
    const shown = await data(`{
      customersConnection { totalCount } invoicesConnection { totalCount }
      employees { customersConnection { totalCount } }
    }`);
    expect([shown.customersConnection.totalCount, shown.invoicesConnection.totalCount]).toEqual([21, 146]);
    expect(shown.employees.map((each: any) => each.customersConnection.totalCount)).toEqual([
      0, 0, 21, 0, 0, 0, 0, 0,
    ]);
  });

  it("hold for what a query returns", async () => {
    expectOwn(await get("/every-customer"), await get("/every-invoice"));
    const shown = await data("{ everyCustomer { id } everyInvoice { id } }");
    expectOwn(shown.everyCustomer, shown.everyInvoice);
  });

  it("hold for filters through an association", async () => {
    expect(ids(await get("/employees?filter[customers.id][gt]=0"))).toEqual(["3"]);
    const lines = await get("/invoice-lines?filter[invoice.total][gt]=0&include=invoice.customer");
    expect(lines).toHaveLength(796);
    expectOwn(
      lines.map((line: any) => line.invoice.customer),
      lines.map((line: any) => line.invoice),
    );
    const { invoiceLines } = await data(
      '{ invoiceLines(filter: { invoice: { total: { gt: "0" } } }) { id } }',
    );
    expect(ids(invoiceLines)).toEqual(ids(lines));
  });

  it("hold for sorts through an association, where a hidden record counts as null", async () => {
    const lines = await get("/invoice-lines?sort=invoice.total&include=invoice");
    const hidden = lines.slice(796);
    expect(lines.findIndex((line: any) => line.invoice === null)).toBe(796);
    expect(ids(hidden)).toEqual(distinct(hidden));
    const { invoiceLines } = await data("{ invoiceLines(sort: [{ invoice: { total: ASC } }]) { id } }");
    expect(ids(invoiceLines)).toEqual(ids(lines));
  });
});
