import fc from "fast-check";
import { expect, it } from "vitest";
import { blog, type BlogRows, blogRows, inMemory } from "./blog.js";
import { describeEachStore, open, type Opened } from "./support.js";

const id = fc.integer({ min: 1, max: 4 });
const word = fc.constantFrom("Ink", "Mesh", "Zinc");
const scope = fc.constantFrom({}, { userId: 1 }, { userId: 2 }, { admin: true });

const READS = [
  "/users/ID",
  "/users/ID?fields[users]=name",
  "/users?include=posts.tags",
  "/users/ID/posts?sort=-title",
  "/users/ID/posts?page[size]=1",
  "/posts/ID?include=author,tags&adapter=json_api",
  "/posts/ID/relationships/tags",
  "/taggings/ID",
  "{ post(id: ID) { title author { shout isMe email } tags { label } } }",
  "{ posts { author { name posts(limit: 1) { title } } } }",
  '{ users { shout posts(filter: { title: { ne: "Ink" } }) { id tags { id } } } }',
  "{ user(id: ID) { postsConnection(last: 1) { totalCount edges { cursor node { title } } } } }",
];

const read = fc.record({
  text: fc.tuple(fc.constantFrom(...READS), id).map(([text, key]) => text.replace("ID", String(key))),
  scope,
  replica: fc.nat(1),
  isReference: fc.boolean(),
});

const mutation = (text: string) => ["POST", "/graphql", { query: `mutation { ${text} }` }] as const;

const write = fc
  .tuple(id, id, word, fc.nat(1))
  .chain(([a, b, text, draft]) =>
    fc.constantFrom<readonly [method: string, path: string, body?: object]>(
      ["PATCH", `/users/${a}`, { name: text }],
      ["PATCH", `/tags/${a}`, { label: text }],
      ["PATCH", `/posts/${a}`, { title: text, draft }],
      ["DELETE", `/posts/${a}`],
      ["DELETE", `/taggings/${a}`],
      mutation(`updatePost(id: ${a}, input: { author: ${b} }) { author { posts { id } } }`),
      mutation(`updatePost(id: ${a}, input: { tags: [${draft + 1}] }) { tags { label } }`),
      mutation(`createPost(input: { title: "${text}", draft: ${draft}, author: ${b} }) { id }`),
    ),
  );

const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ reads: fc.array(read, { minLength: 1, maxLength: 5 }) }) },
  // The reads that race a write may see either side of it, but must leave nothing stale behind.
  {
    weight: 2,
    arbitrary: fc.record({ write, scope, replica: fc.nat(1), racing: fc.array(read, { maxLength: 3 }) }),
  },
  { weight: 1, arbitrary: fc.record({ outside: word, id, isAll: fc.boolean(), replica: fc.nat(1) }) },
);

type Read = typeof read extends fc.Arbitrary<infer Value> ? Value : never;

const answer = ({ ask, reference }: Opened, { text, scope, isReference }: Read) =>
  isReference && text.startsWith("{") ? reference(text, scope) : ask(text, { scope });

function renameOutside({ users }: BlogRows, key: number, name: string): void {
  const index = users.findIndex((user) => user.id === key);
  if (index >= 0) users[index] = { ...users[index]!, name };
}

describeEachStore("two replicas with one cache", (newStore) => {
  it("answer any sequence of callers, reads, writes and invalidations as a gateway without one does", async () => {
    const loads = { cached: 0, uncached: 0 };
    const property = fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 30 }), async (steps) => {
      const [rows, ownRows] = [blogRows(), blogRows()];
      const { resources, User } = blog(inMemory(rows));
      const cacheStore = newStore();
      const replicas = [open({ resources, cacheStore }), open({ resources, cacheStore })];
      const plain = open({ resources: blog(inMemory(ownRows), false).resources });
      const compare = async (each: Read) =>
        expect(await answer(replicas[each.replica]!, each)).toEqual(await answer(plain, each));

      for (const each of steps) {
        if ("reads" in each) {
          await Promise.all(each.reads.map(compare));
        } else if ("write" in each) {
          const [method, path, body] = each.write;
          const writer = replicas[each.replica]!;
          const [written] = await Promise.all([
            writer.send(method, path, body, each),
            ...each.racing.map((racing) => answer(writer, racing)),
          ]);
          expect(written).toEqual(await plain.send(method, path, body, each));
          for (const racing of each.racing) await compare(racing);
        } else {
          for (const data of [rows, ownRows]) renameOutside(data, each.id, each.outside);
          await replicas[each.replica]!.gateway.invalidate(User, each.isAll ? undefined : each.id);
        }
      }
      expect([...replicas, plain].flatMap(({ faults }) => faults)).toEqual([]);
      loads.cached += replicas.flatMap(({ calls }) => calls()).length;
      loads.uncached += plain.calls().length;
    });
    await fc.assert(property, { seed: 20_240_310, numRuns: 8, endOnFailure: true });
    expect(loads.cached).toBeLessThan(loads.uncached);
  });
});
