import { connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { graphql } from "graphql";
import { Kysely, MysqlDialect, PostgresDialect } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import {
  createGateway,
  type Gateway,
  type GatewayOptions,
  memory,
  mutation,
  RequestError,
  serializer,
  source,
  SourceError,
  t,
  upstream,
} from "serigraph";
import { nodeHandler } from "serigraph/node";
import { table } from "serigraph/sql";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { INTERNALS } from "../../src/gateway/internals.js";
import { openApiOf } from "../codegen/support.js";
import { JSON_API, JSON_BODY, listen, NDJSON } from "../serving/sockets.js";
import { describeEachDatabase } from "../support/databases.js";
import { mysqlUrl, postgresUrl } from "../support/environment.js";

const MB = 1_000_000;
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
const until = (check: () => void) => vi.waitFor(check, { timeout: 20_000, interval: 2 });
const heldBy = (gateway: Gateway<any>) => gateway[INTERNALS].runtime.memory.held;
const untilFree = (gateway: Gateway<any>) => until(() => expect(heldBy(gateway)).toBe(0));
const fetchFrom = (gateway: Gateway<any>, path: string, init?: RequestInit) =>
  gateway.fetch(new Request(`http://localhost${path}`, init));
const json = (bytes: Uint8Array) => JSON.parse(Buffer.from(bytes).toString());

const OVERLOADED = { code: "SERVICE_UNAVAILABLE", limit: "memoryBytes" };
const TOO_LARGE = { code: "LIMIT_EXCEEDED", limit: "memoryBytes" };

/** A file's id is its size in megabytes. A request for its `seal` or the `next` holds it until the test lets that go on. */
async function serveFiles(options: GatewayOptions = {}) {
  const sealing: (() => void)[] = [];
  const loads: unknown[] = [];
  const seal = () => new Promise<void>((resolve) => sealing.push(resolve));
  const fileOf = (id: unknown) => ({ id, text: "x".repeat(Number(id) * MB) });
  const File: any = serializer("File", {
    source: source<any>({ load: (ids) => (loads.push(...ids), ids.map(fileOf)) }),
    fields: (f) => ({
      id: t.id,
      text: t.string,
      seal: f.attribute(t.string, { load: async (ids) => (await seal(), ids.map(String)) }),
      next: f.hasOne(() => File, {
        load: async (ids) => (await seal(), ids.map((id) => fileOf(+id + 1))),
      }),
    }),
  });
  const touch = mutation({
    returns: File,
    include: "",
    args: { id: t.id },
    resolve: ({ id }): any => fileOf(id),
  });
  const limits = { memoryBytes: 40 * MB, ...options.limits };
  const gateway = createGateway({
    resources: [{ serializer: File, include: "" }, ...(options.resources ?? [])],
    mutations: { touch },
    onError: () => {},
    limits,
  });
  const client = await listen(nodeHandler(gateway));
  /** Starts a request, and waits until it holds its file. */
  const hold = async <T>(start: () => Promise<T>) => {
    const { length } = sealing;
    const answer = start();
    answer.catch(() => {});
    await until(() => expect(sealing).toHaveLength(length + 1));
    return { answer, finish: () => (sealing[length]!(), answer) };
  };
  const holdFile = (size: number) => hold(() => client.get(`/files/${size}?fields=seal`));
  return { gateway, client, loads, sealing, hold, holdFile };
}

describe("when requests need more memory than the gateway has", () => {
  test("the newer large one is refused at each protocol, and small ones are served", async () => {
    const { gateway, client, holdFile } = await serveFiles();
    const older = await holdFile(30);
    const query = "{ file(id: 10) { id } }";

    const rest = await client.get("/files/10?fields=id");
    expect(rest).toMatchObject({ status: 503, headers: { "retry-after": "1" }, json: OVERLOADED });
    expect(await client.graphql(query)).toMatchObject({
      status: 503,
      headers: { "retry-after": "1" },
      json: { errors: [{ extensions: OVERLOADED }] },
    });
    expect(json(await gateway.graphql({ query })).errors).toMatchObject([{ extensions: OVERLOADED }]);
    const { errors } = await graphql({ schema: gateway.schema, source: query });
    expect(errors).toMatchObject([{ extensions: OVERLOADED }]);
    expect((await client.get("/files/0.5?fields=text")).status).toBe(200);

    expect((await older.finish()).status).toBe(200);
    expect((await client.get("/files/10?fields=id")).status).toBe(200);
    await untilFree(gateway);
  });

  test("an older one that grows ends the newest, and no more than it must", async () => {
    const { gateway, client, hold, holdFile } = await serveFiles();
    const oldest = await hold(() => client.graphql("{ file(id: 10) { next { id } } }"));
    const [middle, newest] = [await holdFile(9), await holdFile(8)];
    expect((await oldest.finish()).json).toEqual({ data: { file: { next: { id: "11" } } } });
    expect(await newest.answer).toMatchObject({ status: 503, json: OVERLOADED });
    expect((await middle.finish()).status).toBe(200);
    await untilFree(gateway);
  });

  test("calls of render count too", async () => {
    const { gateway, holdFile } = await serveFiles();
    const Row = serializer("Row", { fields: () => ({ id: t.id }) });
    const rows = upTo(30_000).map((id) => ({ id }));
    const older = await holdFile(33);
    await expect(gateway.render(Row, rows)).rejects.toMatchObject({ status: 503, ...OVERLOADED });
    await older.finish();
    expect(json(await gateway.render(Row, rows))).toEqual(rows);
    expect(heldBy(gateway)).toBe(0);
  });

  test("an operation on gateway.schema holds its memory until it ends", async () => {
    const { gateway, client, hold } = await serveFiles();
    const older = await hold(() => graphql({ schema: gateway.schema, source: "{ file(id: 30) { seal } }" }));
    expect((await client.get("/files/10?fields=id")).status).toBe(503);
    expect(await older.finish()).toEqual({ data: { file: { seal: "30" } } });
    expect(heldBy(gateway)).toBe(0);
  });

  test("those that make the same large read wait for their turn", async () => {
    const { gateway, client, loads, sealing, holdFile } = await serveFiles();
    const [first, second] = [await holdFile(15), await holdFile(15)];
    const third = client.get("/files/15?fields=seal");
    expect((await client.get("/files/1?fields=id")).status).toBe(200);
    expect(loads).toEqual([15, 15, 1]);
    await first.finish();
    await until(() => expect(sealing).toHaveLength(3));
    sealing[2]!();
    expect([(await third).status, (await second.finish()).status]).toEqual([200, 200]);
    expect(gateway[INTERNALS].runtime.readQueues.isEmpty).toBe(true);
  });

  test("one whose turn does not come gets a 503, and no 504", async () => {
    const { client, loads, holdFile } = await serveFiles({ limits: { timeout: 900 } });
    await holdFile(30);
    expect(await client.get("/files/30?fields=seal")).toMatchObject({ status: 503, json: OVERLOADED });
    expect(loads).toHaveLength(1);
  });

  test("a mutation that was made is never answered with a 503", async () => {
    const { client, holdFile } = await serveFiles();
    await holdFile(30);
    const { status, json } = await client.graphql("mutation { touch(id: 10) { text } }");
    expect(status).toBe(200);
    expect(json.errors).toMatchObject([{ extensions: { ...OVERLOADED, committed: ["touch"] } }]);
    const rest = await client.send("/touch?fields=text", {
      method: "POST",
      headers: JSON_BODY,
      body: '{"id":10}',
    });
    expect(rest.status).toBe(204);
  });

  test("one that could never fit is told so by name", async () => {
    const { gateway, client } = await serveFiles();
    const rest = await client.get("/files/41?fields=id");
    expect(rest).toMatchObject({ status: 400, json: TOO_LARGE });
    expect(rest.json.detail).toContain("(limits.memoryBytes)");
    expect(await client.graphql("{ file(id: 41) { id } }")).toMatchObject({
      status: 200,
      json: { errors: [{ extensions: TOO_LARGE }] },
    });
    expect((await client.get("/files/39?fields=id")).status).toBe(200);
    expect(heldBy(gateway)).toBe(0);
  });
});

describe("memory is given back", () => {
  test("when a request's client leaves, or its time runs out", async () => {
    const { gateway, client, hold } = await serveFiles({ limits: { timeout: 300 } });
    const leaving = new AbortController();
    await hold(() => client.send("/files/10?fields=seal", { signal: leaving.signal }));
    const late = await hold(() => client.graphql("{ file(id: 11) { seal } }"));
    expect(heldBy(gateway)).toBeGreaterThan(10 * MB);
    leaving.abort();
    expect((await late.answer).json.errors[0].extensions.limit).toBe("timeout");
    await untilFree(gateway);
  });

  test("however a response is sent", async () => {
    const { gateway, client } = await serveFiles();
    const path = "/files/2?fields=text";
    const { headers, bytes } = await client.get(path);
    expect((await client.get(path, { "if-none-match": headers.etag! })).status).toBe(304);
    await client.get(path, { "accept-encoding": "gzip" });
    await client.send(path, { method: "HEAD" });
    await fetchFrom(gateway, path, { method: "HEAD" });
    await fetchFrom(gateway, "/files/0.5?fields=text");
    await (await fetchFrom(gateway, path)).body!.cancel();
    expect(bytes.equals(await buffer((await fetchFrom(gateway, path)).body!))).toBe(true);
    await untilFree(gateway);
  });

  test("when a connection closes with responses waiting behind one another", async () => {
    const { gateway, client } = await serveFiles({ limits: { memoryBytes: 400 * MB } });
    const socket = connect(Number(new URL(client.origin).port), "127.0.0.1");
    socket.write("GET /files/15?fields=text HTTP/1.1\r\nHost: a\r\n\r\n".repeat(2));
    await until(() =>
      expect(socket.bytesRead > 0 && heldBy(gateway) > 30 * MB && heldBy(gateway) < 31 * MB).toBe(true),
    );
    socket.destroy();
    await untilFree(gateway);
  });
});

describe("a client that does not read", () => {
  const LARGE = "/files/15?fields=text";
  const OTHER = "/files/25?fields=id";

  test("holds its response's memory until it reads or leaves", async () => {
    const { gateway, client } = await serveFiles();
    const unread = await client.open(LARGE);
    expect((await client.get(OTHER)).status).toBe(503);
    unread.destroy();
    await untilFree(gateway);
    const fetched = await fetchFrom(gateway, LARGE);
    expect((await client.get(OTHER)).status).toBe(503);
    expect(await fetched.json()).toEqual({ text: "x".repeat(15 * MB) });
    expect((await client.get(OTHER)).status).toBe(200);
  });

  test.each(["node", "fetch"])("loses it to others after the timeout (%s)", async (handler) => {
    const { gateway, client } = await serveFiles();
    const unread = handler === "node" ? await client.open(LARGE) : (await fetchFrom(gateway, LARGE)).body!;
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 31_000 });
    onTestFinished(() => void vi.useRealTimers());
    expect((await client.get(OTHER)).status).toBe(200);
    await expect(buffer(unread)).rejects.toThrow();
    expect(heldBy(gateway)).toBe(0);
  });
});

test("an export waits for memory once it has begun", async () => {
  let lists = 0;
  const rows = upTo(4).map((id) => ({ id, text: "x".repeat(3 * MB) }));
  const Row = serializer("Row", {
    source: source<any>({ list: () => (lists++, rows) }),
    fields: () => ({ id: t.id, text: t.string }),
  });
  const resources = [{ serializer: Row, export: true }];
  const { gateway, holdFile } = await serveFiles({ resources, limits: { maxPageSize: 1 } });
  const exported = await fetchFrom(gateway, "/rows", { headers: NDJSON });
  const other = await holdFile(31);
  const reading = exported.text();
  await until(() => expect(lists).toBeGreaterThan(2));
  expect((await other.finish()).status).toBe(200);
  expect((await reading) === rows.map((row) => `${JSON.stringify(row)}\n`).join("")).toBe(true);
  expect(heldBy(gateway)).toBe(0);
});

describeEachDatabase("rows are counted as they arrive", ({ db, run, kind, name }) => {
  const text = (bytes: number) =>
    kind === "sqlite" ? `printf('%.${bytes}c', 'x')` : `repeat('x', ${bytes})`;
  beforeAll(() =>
    run(`create table pages (id integer primary key, body ${kind === "mysql" ? "longtext" : "text"});
      insert into pages values ${upTo(40).map((id) => `(${id}, ${text(100_000)})`)}`),
  );
  const postgres = { connectionString: postgresUrl, options: `-c search_path=${name}` };
  const pagesIn = (database: Kysely<any>) =>
    serializer("Page", {
      source: table(database, "pages"),
      fields: (f) => ({ id: t.id, length: f.attribute(t.integer, { from: ({ body }) => body.length }) }),
    });

  test("whatever is shown of them", async () => {
    const gateway = createGateway({ resources: [pagesIn(db)], limits: { memoryBytes: MB } });
    const client = await listen(nodeHandler(gateway));
    expect(await client.get("/pages")).toMatchObject({ status: 400, json: TOO_LARGE });
    expect((await client.graphql("{ pages { length } }")).json.errors[0].extensions).toMatchObject(TOO_LARGE);
    expect(await client.read("/pages/1")).toEqual({ id: 1, length: 100_000 });
    expect(heldBy(gateway)).toBe(0);
  });

  test("but responseBytes bounds only what is shown", async () => {
    const gateway = createGateway({ resources: [pagesIn(db)], limits: { responseBytes: 2000 } });
    expect(await (await fetchFrom(gateway, "/pages")).json()).toHaveLength(40);
  });

  if (kind === "sqlite") return;
  test("and other work runs while they do", async () => {
    const rowsByTurn = [0];
    const count = (): unknown => (immediate = setImmediate(() => (rowsByTurn.push(0), count())));
    let immediate = setImmediate(count);
    onTestFinished(() => clearImmediate(immediate));
    // Each row uses up a slice, and the socket has filled up before the second.
    const parse = (text: string | null) => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
      rowsByTurn.push(rowsByTurn.pop()! + 1);
      return text;
    };
    const types = { getTypeParser: (type: number) => (type === 25 ? parse : pg.types.getTypeParser(type)) };
    const typeCast = (field: any, next: () => unknown) =>
      field.name === "body" ? parse(field.string()) : next();
    const dialect =
      kind === "postgres"
        ? new PostgresDialect({ pool: new pg.Pool({ ...postgres, types: types as never }) })
        : new MysqlDialect({ pool: createPool({ uri: new URL(`/${name}`, mysqlUrl).href, typeCast }) });
    const slow = new Kysely<any>({ dialect });
    onTestFinished(() => slow.destroy());
    const gateway = createGateway({ resources: [pagesIn(slow)] });
    expect(await (await fetchFrom(gateway, "/pages")).json()).toHaveLength(40);
    expect(Math.max(...rowsByTurn)).toBeLessThan(8);
  });

  if (kind !== "postgres") return;
  test("and a burst of one large read lets other statements go first", async () => {
    const pool = new pg.Pool({ ...postgres, max: 1 });
    const single = new Kysely<any>({ dialect: new PostgresDialect({ pool }) });
    onTestFinished(() => single.destroy());
    const gateway = createGateway({ resources: [pagesIn(single)], limits: { memoryBytes: 12 * MB } });
    await fetchFrom(gateway, "/pages/1");
    const answered: string[] = [];
    const ask = async (path: string) => answered.push(`${(await fetchFrom(gateway, path)).status} ${path}`);
    const taken = await pool.connect();
    const asking = upTo(4).map(() => ask("/pages"));
    await until(() => expect(pool.waitingCount).toBe(4));
    asking.push(ask("/pages/1"));
    await until(() => expect(pool.waitingCount).toBe(5));
    taken.release();
    await Promise.all(asking);
    expect(answered.toSorted()).toEqual([...Array(4).fill("200 /pages"), "200 /pages/1"]);
    expect(answered.indexOf("200 /pages/1")).toBeLessThan(3);
  });
});

test("a service's body is counted as it arrives", async () => {
  const { origin } = await listen((_, response) => void response.write(`[{"id":"${"x".repeat(MB)}`));
  const Item = serializer("Item", { source: upstream(origin), fields: () => ({ id: t.id }) });
  const gateway = createGateway({ resources: [Item], limits: { memoryBytes: MB } });
  expect(await (await fetchFrom(gateway, "/items")).json()).toMatchObject(TOO_LARGE);
});

describe("a 503", () => {
  const fail = (error: Error) => () => Promise.reject(error);
  const Item = serializer("Item", {
    source: source<any>({ list: fail(new SourceError("Away.", 503)) }),
    fields: () => ({ id: t.id }),
  });
  const serve = (options?: GatewayOptions) =>
    listen(nodeHandler(createGateway({ resources: [Item], onError: () => {}, ...options })));

  test("has Retry-After, whatever its cause", async () => {
    const expected = { status: 503, headers: { "retry-after": "1" } };
    for (const headers of [{}, JSON_API])
      expect(await (await serve()).get("/items", headers)).toMatchObject(expected);
    const closed = await serve({ scope: fail(new RequestError("Closed.", { status: 503 })) });
    expect(await closed.get("/items")).toMatchObject(expected);
    expect(await closed.graphql("{ items { id } }")).toMatchObject(expected);
    expect((await closed.get("/nothing")).headers).not.toHaveProperty("retry-after");
  });

  test("keeps the application's own Retry-After", async () => {
    const error = new RequestError("Closed.", { status: 503, headers: { "Retry-After": "60" } });
    expect((await (await serve({ scope: fail(error) })).get("/items")).headers["retry-after"]).toBe("60");
  });

  test("is in OpenAPI with that header", () => {
    const { paths, components } = openApiOf(createGateway({ resources: [Item] }));
    expect(paths["/items"].get.responses[503]).toEqual({ $ref: "#/components/responses/ServiceUnavailable" });
    expect(components.responses.ServiceUnavailable.headers).toHaveProperty("Retry-After");
  });
});

describe("a JSON:API document with too many records", () => {
  const Post = serializer("Post", {
    source: memory(upTo(30).map((id) => ({ id, tag_id: 1 }))),
    fields: () => ({ id: t.id }),
  });
  const posts = upTo(30).map((id) => ({ id }));
  const detailOf = async (options: object, path: string) => {
    const Tag = serializer("Tag", {
      source: memory([{ id: 1 }]),
      fields: (f) => ({
        posts: f.hasMany(() => Post, options as { foreignKey: "tag_id" }),
        pinned: f.hasMany(() => Post, { from: () => posts.slice(0, 1) }),
      }),
    });
    const gateway = createGateway({ resources: [Tag, Post], limits: { records: 20 } });
    const { errors } = (await (await fetchFrom(gateway, path, { headers: JSON_API })).json()) as any;
    return errors?.[0].detail;
  };

  test.each([{ foreignKey: "tag_id" }, { from: () => posts }])(
    "names the linkage that caused it",
    async (finder) => {
      expect(await detailOf(finder, "/tags")).toMatch(
        /Tag\.posts.*`linkage: "included"`.*\(limits\.records\)/,
      );
      expect(await detailOf({ ...finder, linkage: "included" }, "/tags")).toBeUndefined();
      expect(await detailOf(finder, "/tags?include=posts")).toBe(
        "The request needs more than 20 records (limits.records).",
      );
    },
  );
});
