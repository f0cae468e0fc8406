import { parse, validate } from "graphql";
import { createGateway } from "serigraph";
import { expect, test } from "vitest";
import type { Result } from "./differential/compare.js";
import { Random } from "./differential/random.js";

const SHARED = "name(form: Form, short: Boolean): String, nick: String, friend: Pet, friends: [Pet]";
const gateway = createGateway({
  typeDefs: `
    input Form { a: Int, b: [String] }
    interface Pet { ${SHARED} }
    type Cat implements Pet { ${SHARED}, size: Int, mate: Cat }
    type Dog implements Pet { ${SHARED}, size: Int!, mate: Dog }
    type Query { pet: Pet }`,
});

const NAMES = [
  "name",
  'name(form: { a: 1, b: ["x"] }, short: true)',
  'name(short: true, form: { b: ["x"], a: 1 })',
];

function generate(random: Random): string {
  const fragments: string[] = [];
  const selections = (type: string, height: number): string =>
    `{ ${random.several(1, 2, () => selection(type, height)).join(" ")} }`;
  const selection = (type: string, height: number): string => {
    if (height > 0 && random.chance(45)) {
      const narrowed = random.pick(type === "Pet" ? ["Cat", "Dog", "Pet"] : [type, "Pet"]);
      const body = `on ${narrowed} ${selections(narrowed, height - 1)}`;
      return random.chance(60)
        ? `... ${body}`
        : `...F${fragments.push(`fragment F${fragments.length + 1} ${body}`)}`;
    }
    const own = (name: string) => (type === "Pet" ? [] : [name]);
    if (height === 0 || random.chance(30))
      return (random.chance(40) ? "x: " : "") + random.pick([...NAMES, "nick", "nick", ...own("size")]);
    const field = random.pick(["friend", "friend", "friend", "friends", ...own("mate")]);
    return `${random.chance(50) ? "y: " : ""}${field} ${selections(field === "mate" ? type : "Pet", height - 1)}`;
  };
  return `{ pet ${selections("Pet", 4)} } ${fragments.join(" ")}`;
}

async function errorsOf(query: string): Promise<Result["errors"]> {
  return (JSON.parse(new TextDecoder().decode(await gateway.graphql({ query }))) as Result).errors;
}

test("fields conflict in exactly the documents in which graphql-js says they do", async () => {
  const random = new Random(1);
  let conflicts = 0;
  for (let count = 0; count < 800; count++) {
    const query = generate(random);
    const expected = validate(gateway.schema, parse(query));
    expect(expected.filter(({ message }) => !message.includes("conflict"))).toEqual([]);
    expect((await errorsOf(query)) !== undefined, query).toBe(expected.length > 0);
    conflicts += Number(expected.length > 0);
  }
  expect(conflicts).toBeGreaterThan(100);
  expect(conflicts).toBeLessThan(700);
});

test.each([
  ["a: name a: nick", 'Fields "a" conflict because one is "name" and the other "nick".'],
  ["name name(short: true)", 'Fields "name" conflict because their arguments differ.'],
  [
    "... on Cat { size } ... on Dog { size }",
    'Fields "size" conflict because one is Int and the other Int!.',
  ],
])("the conflict in { %s } is explained, and both fields are located", async (fields, message) => {
  expect(await errorsOf(`{ pet { ${fields} } }`)).toMatchObject([
    { message: `${message} Give one of them an alias.`, locations: [{ line: 1 }, { line: 1 }] },
  ]);
});
