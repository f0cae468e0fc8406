// The SQL of each dialect is checked in, so that a change to it shows in review. To accept one, run
// `npx vitest run test/sources/sql --update`, and `.ci/mysql test/sources/sql --update` for MySQL itself.
import { inspect } from "node:util";
import type { CompiledQuery } from "kysely";
import type { Gateway } from "serigraph";
import { format } from "sql-formatter";
import { beforeAll, expect, test } from "vitest";
import { describeEachDatabase, isMysqlProper } from "../../support/databases.js";
import { createLibrary, tables } from "./library.js";
import { REQUESTS } from "./requests.js";

/** One formatter for MariaDB and MySQL, so that their files differ only where the statements do. */
const LANGUAGES = { sqlite: "sqlite", postgres: "postgresql", mariadb: "mysql", mysql: "mysql" } as const;

/** Sends one of `REQUESTS`, and fails unless it succeeds. */
function clientOf(gateway: Gateway): (request: string) => Promise<void> {
  let cursor = "";
  let etag = "";

  async function graphql(request: string): Promise<void> {
    const query = request.replace("$cursor", JSON.stringify(cursor));
    const answer = new TextDecoder().decode(await gateway.graphql({ query }));
    expect(JSON.parse(answer).errors, request).toBeUndefined();
    cursor = /"endCursor":"(.+?)"/.exec(answer)?.[1] ?? cursor;
  }

  async function rest(request: string): Promise<void> {
    const [, method, path, ifMatch, body] = /^(\w+) (\S+)( If-Match: \$etag)?(?: (.+))?$/.exec(request)!;
    const headers = { "content-type": "application/json", ...(ifMatch && { "if-match": etag }) };
    const response = await gateway.fetch(new Request(`http://localhost${path}`, { method, headers, body }));
    expect(response.ok, `${request}: ${await response.text()}`).toBe(true);
    etag = response.headers.get("etag") ?? etag;
  }

  return (request) => (request.startsWith("{") ? graphql(request) : rest(request));
}

function print({ sql, parameters }: CompiledQuery, dialect: keyof typeof LANGUAGES): string {
  const text = `${format(sql, { language: LANGUAGES[dialect], expressionWidth: 100 })};`;
  if (parameters.length === 0) return text;
  return `${text}\n-- Parameters: ${inspect(parameters, { breakLength: Infinity, compact: true, depth: null })}`;
}

describeEachDatabase("the statements", ({ db, kind, name, queries, run }) => {
  beforeAll(() => run(tables(kind)));

  test("match the snapshot", async () => {
    const dialect = kind === "mysql" && !(await isMysqlProper({ kind, db })) ? "mariadb" : kind;
    const sections: string[] = [];

    // On one connection, statements that start together also finish in a fixed order.
    await db.connection().execute(async (connection) => {
      const send = clientOf(createLibrary(connection, kind === "sqlite" ? "main" : name));
      for (const [title, request] of Object.entries(REQUESTS)) {
        queries.length = 0;
        await send(request);
        const printed = queries.map((query) => print(query, dialect));
        sections.push([`-- # ${title}\n-- ${request}`, ...printed].join("\n\n"));
      }
    });

    const snapshot = `${sections.join("\n\n\n")}\n`.replaceAll(name, "library");
    await expect(snapshot).toMatchFileSnapshot(`statements/${dialect}.sql`);
  });
});
