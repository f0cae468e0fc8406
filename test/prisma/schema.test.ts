import { describe, expect, it } from "vitest";
import { keyOf, relationsBetween, tableNameOf } from "../../src/sources/sql/drivers/prisma/models.js";
import { argumentOf, attributeOf, parseSchema } from "../../src/sources/sql/drivers/prisma/schema.js";

const modelOf = (members: string) => parseSchema(`model A {\n${members}\n}`).models[0]!;
const defaultOf = (value: string) =>
  argumentOf(attributeOf(modelOf(`a String @default(${value})`).fields[0]!, "default"), "value");

describe("the parser of Prisma schemas", () => {
  it.each(["\n", "\r\n"])("reads each kind of block, with lines that end in %j", (end) => {
    const text = `\uFEFF// model Gone {
      generator client {
        provider        = "prisma-client"
        previewFeatures = ["views",]
      }
      datasource db {
        provider = "postgresql"
        extensions = [pg_trgm, hstore(schema: "a")]
      }
      /* model Hidden {
      } */
      /// A person.
      model User {
        /// Their key.
        id    Int @id // no more
        tags  String[] /// Short words.
        größe Decimal? @db.Decimal(10, 2) @map(name: "size")
        model Unsupported("point")?
        @@map("users")
        @@schema("auth")
      }
      view Names {
        name String
      }
      enum Role {
        ADMIN @map("admin")
        GUEST
      }`;
    const { provider, models, enums } = parseSchema(text.replaceAll("\n", end));
    expect(provider).toBe("postgresql");
    expect(models).toMatchObject([
      {
        name: "User",
        isView: false,
        documentation: "A person.",
        fields: [
          { name: "id", type: "Int", isList: false, isOptional: false, documentation: "Their key." },
          { name: "tags", isList: true, documentation: "Short words." },
          { name: "größe", dbName: "size", isOptional: true, documentation: undefined },
          { name: "model", type: "Unsupported", isOptional: true },
        ],
      },
      { name: "Names", dbName: "Names", isView: true },
    ]);
    expect(tableNameOf(models[0]!)).toEqual({ schema: "auth", name: "users" });
    expect(enums).toMatchObject([{ name: "Role", fields: [{ dbName: "admin" }, { dbName: "GUEST" }] }]);
  });

  it.each([
    [String.raw`"a \"}\" // b\\ \u00e9\n"`, 'a "}" // b\\ é\n'],
    ['""', ""],
    ["-1.5", { digits: "-1.5" }],
    ["value: true", { name: "true", args: new Map() }],
    ["uuid(7)", { name: "uuid", args: new Map([[0, { digits: "7" }]]) }],
    ['["a", "b"]', ["a", "b"]],
    ["[]", []],
  ])("reads the value %s", (text, value) => {
    expect(defaultOf(text)).toEqual(value);
  });

  it.each([
    ["model A {\n  id Int", 'needs "}" near line 2, but has ended.'],
    ["model {\n}", 'needs a name near line 1, but has "{".'],
    ['model A {\n  a String @default("x)\n}', 'needs a name near line 2, but has "\\"".'],
  ])("says where %j is wrong", (text, message) => {
    expect(() => parseSchema(text)).toThrow(`The Prisma schema ${message}`);
  });
});

describe("a Prisma model", () => {
  it.each([
    ["a Int @unique\nb Int @id", ["b"]],
    ['a Int\nb Int\n@@id(name: "both", fields: [b(sort: Desc), a])', ["b", "a"]],
    ["a Int? @unique\nb Int\nc Int\n@@unique([b, c])", ["b", "c"]],
    ["a Int", []],
  ])("with %j has the key %j", (members, key) => {
    expect(keyOf(modelOf(members))).toEqual(key);
  });

  it("has a relation over several columns from both sides", () => {
    const [order, line] = parseSchema(`
      model Order {\n shop Int\n number Int\n lines Line[]\n @@id([shop, number])\n }
      model Line {\n a Int\n b Int\n order Order @relation(fields: [a, b], references: [shop, number], onDelete: Cascade)\n }
    `).models;
    const keys = { foreignKey: ["a", "b"], primaryKey: ["shop", "number"] };
    expect(relationsBetween(order!, line!)).toEqual([{ name: "lines", isOwnKey: false, ...keys }]);
    expect(relationsBetween(line!, order!)).toEqual([{ name: "order", isOwnKey: true, ...keys }]);
  });
});
