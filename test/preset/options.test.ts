import { createGateway, DeclarationError, memory, serializer, t } from "serigraph";
import { rails } from "serigraph/rails";
import { describe, expect, it } from "vitest";
import { connectLeniently } from "../lenient/client.js";
import { range } from "../support/protocols.js";
import { RAILS_ZONES } from "./zones.js";

function open(options: object = {}) {
  const LineItem = serializer("LineItem", {
    source: memory(
      range(30).map((id) => ({
        id,
        type: "ink",
        total: "12.50",
        at: "2024-03-10T09:00:00Z",
        extra: { dark_mode: 1 },
      })),
    ),
    fields: (f) => ({
      id: t.id,
      type: t.string,
      total: f.attribute(t.decimal, { write: true }),
      at: f.attribute(t.timestamp, { write: true }),
      extra: t.json,
    }),
    writes: { update: true },
  });
  return connectLeniently({
    ...rails({ timeZone: "Sydney" }),
    resources: [LineItem],
    ...options,
  });
}

describe("rails()", () => {
  it("returns ordinary options", () => {
    expect(rails()).toEqual({
      timeZone: expect.stringMatching(/^(Etc\/)?UTC$/),
      decimals: "trimmed",
      transformJson: true,
      typeAttribute: true,
      pathTransform: "underscore",
      put: true,
      lenientInput: true,
      paging: { style: "page", size: 25 },
      formatError: expect.any(Function),
    });
  });

  it("serves underscored paths, with Rails' times and decimals", async () => {
    const { get, send } = open();
    expect(await get("/line_items/1.json")).toMatchObject({
      total: "12.5",
      at: "2024-03-10T20:00:00.000+11:00",
    });
    expect((await send("GET", "/line-items/1")).status).toBe(404);
  });

  it("shows times in UTC by default", async () => {
    expect((await open(rails()).get("/line_items/1")).at).toBe("2024-03-10T09:00:00.000Z");
  });

  it("shows a type attribute under JSON:API, and transforms the keys inside JSON", async () => {
    const { data } = await open().get("/line_items/1?adapter=json_api");
    expect(data.attributes).toMatchObject({ type: "ink", extra: { "dark-mode": 1 } });
  });

  it("pages by number, 25 at a time", async () => {
    const { get } = open();
    expect(await get("/line_items")).toHaveLength(25);
    expect(await get("/line_items?page=2")).toHaveLength(5);
    expect(await get("/line_items?page=2&per_page=1")).toMatchObject([{ id: 2 }]);
  });

  it("takes a form by PUT", async () => {
    const { body } = await open().form(
      "PUT",
      "/line_items/1",
      "line_item[total]=3&line_item[at]=2024-07-01+09:00",
    );
    expect(body).toMatchObject({ total: "3.0", at: "2024-07-01T09:00:00.000+10:00" });
  });

  it("gives way to the options after it", async () => {
    const { get } = open({ decimals: "stored", paging: false, formatError: undefined });
    expect(await get("/line_items")).toHaveLength(30);
    expect((await get("/line_items/1")).total).toBe("12.50");
    expect(await get("/line_items/99")).toMatchObject({ code: "NOT_FOUND" });
  });

  it("leaves GraphQL's values and errors as they are", async () => {
    const { planned } = open();
    expect(await planned("{ lineItem(id: 1) { total at } }")).toEqual({
      data: { lineItem: { total: "12.50", at: "2024-03-10T09:00:00.000Z" } },
    });
    const { errors } = await planned("mutation { updateLineItem(id: 1, input: { total: null }) { id } }");
    expect(errors[0].extensions.code).toBe("INVALID_INPUT");
  });

  it("starts a gateway that has nothing else", () => {
    expect(() => createGateway(rails())).not.toThrow();
  });
});

describe("the time zone of rails()", () => {
  const canonical = (timeZone: string) =>
    new Intl.DateTimeFormat("en-US", { timeZone }).resolvedOptions().timeZone;

  it("may be any of Rails' names", () => {
    for (const [name, iana] of Object.entries(RAILS_ZONES))
      expect.soft(canonical(rails({ timeZone: name }).timeZone), name).toBe(canonical(iana));
  });

  it.each(["Australia/Sydney", "America/Argentina/Cordoba", "Etc/GMT+3", "EST5EDT"])("may be %s", (name) => {
    expect(rails({ timeZone: name }).timeZone).toBe(name);
  });

  it.each(["Sidney", "", "constructor", "Eastern Time", 10, null])("cannot be %j", (timeZone) => {
    const start = () => rails({ timeZone: timeZone as string });
    expect(start).toThrow(DeclarationError);
    expect(start).toThrow(
      `${JSON.stringify(timeZone)} is not a time zone. Use a name of Rails such as "Sydney"`,
    );
  });

  it("must be spelled timeZone", () => {
    expect(() => rails({ timezone: "Sydney" } as never)).toThrow(/timezone.*timeZone/);
  });
});
