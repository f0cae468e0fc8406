import { sql } from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { describeEachDatabase, isMysqlProper, type ScratchDatabase } from "../../support/databases.js";
import { openProtocols } from "../../support/protocols.js";
import { connect } from "../../writes/client.js";
import type { Case } from "./case.js";
import { MARIADB_CASES, MYSQL_CASES } from "./mysql.js";
import { INTERNAL_TYPES, OWN_TYPES, POSTGRES_CASES } from "./postgres.js";
import { SQLITE_CASES } from "./sqlite.js";

const CASES = { sqlite: SQLITE_CASES, postgres: POSTGRES_CASES, mysql: [...MYSQL_CASES, ...MARIADB_CASES] };

/** Every type that a column can have, with those of the extensions that any user may install. */
async function postgresTypes({ db, name, run }: ScratchDatabase): Promise<string[]> {
  // Other tests share `pg_trgm`, and it would be dropped with this schema. `tablefunc` has only types for its results.
  const extensions = await sql<any>`select distinct name from pg_available_extension_versions
    where trusted and name not in ('pg_trgm', 'tablefunc') and name not like 'pl%'`.execute(db);
  await run(
    OWN_TYPES + extensions.rows.map((row) => `create extension if not exists "${row.name}";`).join(""),
  );
  const { rows } = await sql<any>`select typname from pg_type left join pg_class on pg_class.oid = typrelid
    where typnamespace::regnamespace::text in ('pg_catalog', ${name}) and typtype <> 'p'
    and typinput <> 'array_in'::regproc and coalesce(relkind, 'c') = 'c'`.execute(db);
  return rows.map(({ typname }) => typname).filter((type) => !INTERNAL_TYPES.test(type));
}

/** The server has no list of its types. They are the keywords and plugins that it takes for one. */
async function mysqlTypes(database: ScratchDatabase): Promise<string[]> {
  const { db, run } = database;
  const { rows } =
    await sql<any>`select word as word from information_schema.keywords where word regexp '^[A-Z0-9]+$' and word <> 'SERIAL'
    union select plugin_name from information_schema.plugins where plugin_type = 'DATA TYPE'`.execute(db);
  const accepted: string[] = [];
  for (const { word } of rows) {
    for (const type of [word, `${word}(1)`, `${word}('a')`].slice(0, /^(VAR|ENUM|SET)/.test(word) ? 3 : 1)) {
      const parsing = sql`prepare probe from ${`create table probe (c ${type} null, d int)`}`.execute(db);
      if (await parsing.catch(() => undefined)) accepted.push(type);
    }
  }
  await run(`create table probe (${accepted.map((type, index) => `c${index} ${type} null`).join()})`);
  return mysqlTypesIn(database, "probe");
}

async function mysqlTypesIn({ db }: ScratchDatabase, pattern: string): Promise<string[]> {
  const { rows } = await sql<any>`select distinct data_type as type from information_schema.columns
    where table_schema = database() and table_name like ${pattern}`.execute(db);
  return rows.map(({ type }) => type);
}

/** On PostgreSQL, each case is also that of a domain, of an array, of an array of the domain and of a domain of the array. */
function columnsOf(kind: string, { column }: Case, name: string): Record<string, string> {
  if (kind !== "postgres") return { plain: column };
  return {
    plain: column,
    domain: `${name}_one`,
    list: `${column}[]`,
    domains: `${name}_one[]`,
    lists: `${name}_many`,
  };
}

const isList = (name: string): boolean => !["plain", "domain"].includes(name);

function createTable(kind: string, each: Case, name: string): string {
  const columns = Object.entries(columnsOf(kind, each, name));
  const cast = (stored: string): string => `${stored}::text::${each.column}`;
  const cell = (column: string, stored: string): string =>
    kind !== "postgres" ? stored : isList(column) ? `array[${cast(stored)}, null]` : cast(stored);
  // The ids run against the values, so that an order by id does not pass for theirs.
  const rows = each.values.map(
    ([stored], index) => `(${9 - index}, ${columns.map(([column]) => cell(column, stored)).join()})`,
  );
  const domains = `create domain ${name}_one as ${each.column}; create domain ${name}_many as ${each.column}[];`;
  return `${kind === "postgres" ? domains : ""}
    create table ${name} (id integer primary key, ${columns.map(([column, type]) => `${column} ${type}`).join()});
    insert into ${name} values ${rows.join()};`;
}

describeEachDatabase("column types", (database) => {
  const { db, kind, run } = database;
  const cases = CASES[kind].map((each, index) => ({
    ...each,
    name: `case${index}`,
    as: each.type.definition.name,
  }));
  let catalog: string[] = [];
  let lacking: readonly string[] = [];

  beforeAll(async () => {
    if (kind !== "sqlite") catalog = await (kind === "postgres" ? postgresTypes : mysqlTypes)(database);
    if (await isMysqlProper(database)) lacking = MARIADB_CASES.map(({ column }) => column);
    const present = cases.filter(({ column }) => !lacking.includes(column));
    await run(present.map((each) => createTable(kind, each, each.name)).join(""));
  }, 60_000);

  if (kind !== "sqlite") {
    it("have a case for each one in the catalog", async () => {
      const covered =
        kind === "mysql"
          ? await mysqlTypesIn(database, "case%")
          : cases.map(({ column }) => /\w+/.exec(column)![0]);
      expect(catalog.length).toBeGreaterThan(30);
      expect(catalog.filter((type) => !covered.includes(type))).toEqual([]);
    });
  }

  it.each(cases)("$column as $as is read, filtered, sorted and written exactly", async (each) => {
    const { name, type, values, refused, isReadOnly } = each;
    if (lacking.includes(each.column)) return expect(catalog).not.toContain(each.column);
    // An array of intervals or points is read as texts.
    const columns = Object.keys(columnsOf(kind, each, name)).filter(
      (column) => !isReadOnly || !isList(column),
    );
    const compared = type === t.json ? [] : columns.filter((column) => !isList(column));
    const declare = (f: any, column: string) =>
      f.attribute(t.optional(isList(column) ? t.array(t.optional(type)) : type), {
        write: true,
        filter: compared.includes(column),
        sort: compared.includes(column),
      });
    const Sample = serializer("Sample", {
      source: table(db, name),
      writes: { create: true, update: true },
      fields: (f) => ({
        id: f.attribute(t.id, { write: true }),
        ...Object.fromEntries(columns.map((column) => [column, declare(f, column)])),
      }),
    });
    const { get, request, walkRest, walkGraphQL, data, faults } = openProtocols({ resources: [Sample] });
    const { post, patch, logged } = connect({ resources: [Sample] });
    const cell = (column: string, value: unknown) => (isList(column) ? [value, null] : value);
    const cells = (value: unknown) =>
      Object.fromEntries(columns.map((column) => [column, cell(column, value)]));
    const records = values.map(([, shown], index) => ({ id: 9 - index, ...cells(shown) }));
    const filtered = (column: string, operator: string, value: unknown) =>
      `/samples?filter[${column}][${operator}]=${encodeURIComponent(String(value))}`;

    expect(await get("/samples")).toEqual(records.toReversed());
    const isEnum = type.definition.structure.kind === "enum";
    if (!isEnum) {
      const { sample } = await data(`{ sample(id: 9) { ${columns.join(" ")} } }`);
      expect(sample).toEqual(cells(values[0]![1]));
    }

    for (const column of compared) {
      expect(await walkRest(`/samples?sort=${column}&page[size]=1`, "forward"), column).toEqual(records);
      for (const [index, [, shown]] of values.entries())
        expect(await get(filtered(column, "eq", shown)), column).toEqual([records[index]]);
      if (type !== t.boolean && type !== t.bytes && type !== t.uuid && !isEnum)
        expect(await get(filtered(column, "gt", values[0]![1])), column).toEqual(records.slice(1).reverse());
      for (const value of refused) {
        const { status, body } = await request(filtered(column, "eq", value));
        // Spaces at the end may not count.
        if (status !== 400 && !String(value).endsWith(" "))
          expect([value, body, faults]).toEqual([value, [], []]);
      }
    }
    if (compared.length > 0) {
      const backward = await walkGraphQL("samplesConnection", "sort: [{ plain: ASC }]", 1, "backward");
      expect(backward).toEqual(records.map(({ id }) => String(id)));
    }

    for (const [index, [, shown]] of values.entries()) {
      const record = { id: 10 + index, ...cells(shown) };
      const { status, body } = await post("/samples", record);
      if (isReadOnly) expect([status, logged]).toEqual([422, []]);
      else expect([body, logged]).toEqual([record, []]);
    }
    for (const value of refused) {
      for (const column of columns) {
        const { status } = await patch("/samples/9", { [column]: cell(column, value) });
        expect([column, value, status, logged]).toEqual([column, value, 422, []]);
      }
    }
  });
});
