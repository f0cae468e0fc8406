import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { typeErrors } from "../docs/type-check.js";
import { prismaSchema } from "../support/prisma.js";
import { generateIn, modelsFor } from "./blog.js";

// It imports a generated client and augments `Register`, so it is compiled by itself. An unused @ts-expect-error fails.
const PROGRAM = `
import type { PrismaPg } from "@prisma/adapter-pg";
import { createGateway, serializer, type Source, t } from "serigraph";
import { database, sqlFilter, table } from "serigraph/prisma";
import { expectTypeOf } from "vitest";
import { type Post as PostRow, Prisma, PrismaClient, type Sample, type User as UserRow } from "./generated/client.js";

declare const adapter: PrismaPg;
const prisma = new PrismaClient({ adapter });
declare function rowOf<Row extends object>(source: Source<Row>): Row;

declare module "serigraph" {
  interface Register {
    db: typeof prisma;
  }
}

// Records
expectTypeOf(rowOf(table(prisma, "user"))).toEqualTypeOf<UserRow>();
expectTypeOf(rowOf(table(prisma, "sample"))).toEqualTypeOf<Sample>();
expectTypeOf(rowOf(table(prisma, "byline"))).toEqualTypeOf<{ id: number; fullName: string }>();
expectTypeOf(rowOf(table(database(prisma, { replica: prisma }), "post"))).toEqualTypeOf<PostRow>();
class Service extends PrismaClient {}
expectTypeOf(rowOf(table(new Service({ adapter }), "post"))).toEqualTypeOf<PostRow>();
const extended = prisma.$extends({ result: { post: { slug: { compute: () => "" } } } });
expectTypeOf(rowOf(table(extended, "post"))).toEqualTypeOf<PostRow>();
// @ts-expect-error no such model
table(prisma, "usr");
// @ts-expect-error no such model
table(database(prisma), "usr");
// @ts-expect-error not a model
table(prisma, "$connect");
// @ts-expect-error the column's name, and not the field's
table(prisma, "user", { key: "full_name" });
// @ts-expect-error a transaction
void prisma.$transaction(async (tx) => table(tx, "user"));

// Omitted fields
const omitting = new PrismaClient({ adapter, omit: { user: { email: true } } });
expectTypeOf(rowOf(table(omitting, "user")).email).toEqualTypeOf<string | undefined>();
expectTypeOf(rowOf(table(omitting, "user")).fullName).toEqualTypeOf<string>();
serializer("User", { source: table(omitting, "user"), rows: () => ({ email: { eq: "a" } }), fields: () => ({ id: t.id }) });

// Fields
serializer("Sample", {
  source: table(prisma, "sample"),
  rows: () => ({ price: { gt: "1.5" }, role: { eq: "ADMIN" } }),
  fields: (f) => ({
    id: t.id,
    price: t.optional(t.decimal),
    prices: t.array(t.decimal),
    big: t.optional(t.bigint),
    data: t.optional(t.json),
    bytes: t.optional(t.bytes),
    day: t.optional(t.date),
    role: t.optional(t.enum("ADMIN", "MEMBER", "GUEST")),
    double: f.attribute(t.optional(t.string), { from: (sample) => sample.price?.times(2).toFixed() }),
  }),
});
// @ts-expect-error a Decimal is no boolean
serializer("Sample", { source: table(prisma, "sample"), fields: () => ({ price: t.optional(t.boolean) }) });
// @ts-expect-error it may be null
serializer("Sample", { source: table(prisma, "sample"), fields: () => ({ price: t.decimal }) });
// @ts-expect-error it is ignored
serializer("User", { source: table(prisma, "user"), fields: () => ({ legacy: t.optional(t.string) }) });

// Associations
const User = serializer("User", {
  source: table(prisma, "user"),
  fields: (f) => ({ id: t.id, posts: f.hasMany(() => Post), boss: f.belongsTo(() => User) }),
});
const Post = serializer("Post", {
  source: table(database(prisma), "post"),
  fields: (f) => ({ id: t.id, author: f.belongsTo(() => User, { filter: true }) }),
});
serializer("Post", {
  source: table(prisma, "post"),
  // @ts-expect-error the column's name, and not the field's
  fields: (f) => ({ author: f.belongsTo(() => User, { foreignKey: "author_id" }) }),
});

// SQL
serializer("Post", {
  source: table(prisma, "post", { computed: { letters: (row) => Prisma.sql\`length(\${row.title})\` } }),
  rows: () => sqlFilter((row) => Prisma.sql\`\${row.id} > \${1}\`),
  fields: () => ({ letters: t.integer }),
});
// @ts-expect-error no such field
table(prisma, "post", { computed: { letters: (row) => Prisma.sql\`length(\${row.titel})\` } });
// @ts-expect-error text is not SQL
sqlFilter(() => "1 = 1");

// Transactions and records from Prisma
const gateway = createGateway({ resources: [User, Post] });
await gateway.serialize(Post, await prisma.post.findMany());
await gateway.transaction({ scope: {} }, async (tx) => {
  expectTypeOf(await tx.db.post.findMany()).toEqualTypeOf<PostRow[]>();
  // @ts-expect-error no such model
  void tx.db.usr;
});
`;

it("takes its types from a generated client, and refuses mistakes", async () => {
  const folder = await generateIn(prismaSchema("postgresql", modelsFor("postgres")));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "program.ts"), PROGRAM);
  const lines = PROGRAM.split("\n");
  const errors = typeErrors(new Map([[join(folder, "program.ts"), ""]]));
  expect(errors.map((error) => `${lines[parseInt(error.slice(1)) - 1]}\n${error}`)).toEqual([]);
});
