import { adapter, createGateway, memory, serializer, t } from "serigraph";
import { describe, expect, test } from "vitest";
import { MemoryPool, OverloadError } from "../../src/engine/request/memory-pool.js";
import { digest, digestInSteps } from "../../src/util/digest.js";
import { runAtOnce } from "../../src/util/steps.js";

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

/** A column that no field shows makes the same responses large or small, as far as the gateway can tell. */
function openLibrary(isLarge: boolean) {
  const padding = "x".repeat(isLarge ? 5_000_000 : 0);
  const table = (count: number, columns: (id: number) => object) =>
    memory<any>(upTo(count).map((id) => ({ id, padding, ...columns(id) })));
  const Writer: any = serializer("Writer", {
    source: table(3, (id) => ({ name: `Writer "${id}"`, age: id === 2 ? "unknown" : id })),
    fields: (f) => ({
      id: t.id,
      name: t.string,
      age: f.attribute(t.integer, { allow: ({ scope }) => scope.seesAges }),
      shelves: f.hasMany(() => Shelf, { foreignKey: "writer_id" }),
    }),
  });
  const Book = serializer("Book", {
    source: table(1200, (id) => ({
      shelf_id: id < 1190 ? 1 : 2,
      writer_id: id % 4 || null,
      title: `Bök ${id}`,
    })),
    fields: (f) => ({
      id: t.id,
      title: t.string,
      writer: f.belongsTo(() => Writer, { foreignKey: "writer_id" }),
    }),
  });
  const Shelf: any = serializer("Shelf", {
    source: table(3, (id) => ({ writer_id: 1 + (id % 2), name: `Shelf ${id}` })),
    rewrite: (shown: any) => ({ ...shown, seen: true }),
    fields: (f) => ({
      id: t.id,
      books: f.hasMany(() => Book, { foreignKey: "shelf_id" }),
      name: t.string,
    }),
  });
  const echo = adapter("echo", { render: (document) => document });
  return createGateway({
    resources: [{ serializer: Shelf, export: true }, Book, Writer],
    adapters: ["attributes", "json", "json_api", "embed", echo],
    scope: ({ url }) => ({ seesAges: url.includes("graphql") }),
    onError: () => {},
  });
}

const [small, large] = [openLibrary(false), openLibrary(true)];
const inGraphQL = (query: string) => `/graphql?query=${encodeURIComponent(query)}`;

/** The response, and how many turns the event loop made meanwhile. */
async function ask(gateway: typeof small, path: string, accept = "*/*") {
  let turns = 0;
  const count = (): unknown => (immediate = setImmediate(() => (turns++, count())));
  let immediate = setImmediate(count);
  const response = await gateway.fetch(new Request(`http://localhost${path}`, { headers: { accept } }));
  const text = (await response.text()).replace(/"id":"[\da-f-]{36}"/g, "");
  clearImmediate(immediate);
  return { status: response.status, text, turns };
}

describe("a large response lets other work in, and has the same bytes", () => {
  test.each([
    ...["attributes", "json", "json_api", "embed", "echo"].flatMap((name) => [
      [`/shelves?include=books.writer.shelves&adapter=${name}`],
      [`/shelves/1/books?include=writer&adapter=${name}`],
      [`/writers/2?include=shelves.books&adapter=${name}`],
    ]),
    ["/shelves?include=books.writer", "application/x-ndjson"],
    [inGraphQL("{ shelves { id books { title writer { name shelves { id } } } name } }")],
    [inGraphQL("{ shelves { books { writer { shelves { id } age } id } } writer(id: 1) { age } }")],
    [inGraphQL("{ writers { shelves { books { id } } age } }")],
  ])("%s", async (path, accept?: string) => {
    const [expected, got] = [await ask(small, path, accept), await ask(large, path, accept)];
    expect(expected.status).toBe(200);
    expect(got.text).toBe(expected.text);
    expect(got.turns).toBeGreaterThan(expected.turns);
  });
});

test("other work runs between the first and the last record of one list", async () => {
  let hasTurned = false;
  const seen: boolean[] = [];
  const Row = serializer("Row", {
    fields: () => ({ id: t.id }),
    rewrite(shown) {
      if (seen.push(hasTurned) === 1) setImmediate(() => (hasTurned = true));
      // This uses up a slice on any machine.
      if (seen.length === 1) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      return shown;
    },
  });
  await createGateway().render(
    Row,
    upTo(12_000).map((id) => ({ id })),
  );
  expect([seen[0], seen.at(-1)]).toEqual([false, true]);
});

test("a digest is the same in steps, and the same as it was released", () => {
  const bytes = Uint8Array.from({ length: 600_003 }, (_, index) => index * 31);
  expect([digest(bytes), runAtOnce(digestInSteps(bytes))]).toEqual(["0f25ifx0akbvco", "0f25ifx0akbvco"]);
});

describe("by default, with a heap of 1,200", () => {
  function openPool(used: number) {
    const heap = { limit: 1200, used, usage: () => ({ heap: heap.used, external: 0 }) };
    const pool = new MemoryPool({}, heap);
    const evicted: number[] = [];
    const holder = (rank: number, isEvictable = true) => ({
      rank,
      isEvictable,
      evict: () => evicted.push(rank),
    });
    return { heap, pool, holder, evicted };
  }

  test("one request may have all of it, and is refused by name when it is nearly full", () => {
    const { heap, pool, holder } = openPool(1100);
    const only = holder(1);
    expect(pool.request(only, 5000)).toBeUndefined();
    expect(pool.request(holder(2), 10)).toBeUndefined();
    expect(pool.request(holder(3), 100)).toBeInstanceOf(OverloadError);
    heap.used = 1150;
    expect(pool.request(only, 5100)).toMatchObject({ status: 400, limit: "memoryBytes" });
    expect(pool.held).toBe(10);
  });

  test("one that needs memory in order to fail is refused earlier", () => {
    const { pool, holder } = openPool(1000);
    expect(pool.request({ ...holder(1), needsHeadroom: true }, 900)).toMatchObject({ status: 400 });
    expect(pool.request(holder(2), 900)).toBeUndefined();
  });

  test("nothing is refused while the process holds less than was counted", () => {
    const { pool, holder } = openPool(100);
    for (const rank of upTo(3)) expect(pool.request(holder(rank), 700)).toBeUndefined();
  });

  test("only the oldest large request goes on once it is nearly full", () => {
    const { heap, pool, holder, evicted } = openPool(900);
    const oldest = holder(1);
    for (const each of [oldest, holder(2), holder(3)]) expect(pool.request(each, 80)).toBeUndefined();
    heap.used = 1150;
    expect(pool.request(oldest, 90)).toBeUndefined();
    expect(evicted).toEqual([3, 2]);
  });

  test("a request that is committing is not ended for another", () => {
    const { pool, holder, evicted } = openPool(900);
    expect(pool.request(holder(2, false), 500)).toBeUndefined();
    expect(pool.request(holder(1), 500)).toBeInstanceOf(OverloadError);
    expect(evicted).toEqual([]);
  });

  test("a request that has filled it is refused, however little was counted", () => {
    const { heap, pool, holder } = openPool(100);
    const only = holder(1);
    expect(pool.request(only, 20)).toBeUndefined();
    heap.used = 1150;
    expect(pool.request(only, 60)).toMatchObject({ status: 400, limit: "memoryBytes" });
  });
});
