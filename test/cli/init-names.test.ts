import fc from "fast-check";
import { validateSchema } from "graphql";
import { createGateway, memory, serializer, type Serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { planProject } from "../../src/cli/init/plan/plan-project.js";
import { looksSecret } from "../../src/cli/init/plan/secrets.js";
import type { Column, Table, ValueType } from "../../src/cli/init/schema.js";
import { literal } from "../../src/cli/project/code.js";
import { anyString, forAll } from "../support/properties.js";

function column(name: string, type: ValueType = { kind: "string" }): Column {
  return {
    name,
    type,
    tsType: "string",
    isIdCompatible: true,
    isNullable: false,
    hasDefault: false,
    input: "required",
  };
}

function table(name: string, columns = [column("id")], foreignKeys: Table["foreignKeys"] = []): Table {
  return { name, reference: name, isView: false, columns, uniqueKeys: [[columns[0]!.name]], foreignKeys };
}

const plan = (...tables: Table[]) => planProject({ tables, notes: [] }).serializers;

describe("the names that init gives", () => {
  it.each(
    Object.entries({
      invoice_lines: "InvoiceLine",
      "Order Details": "OrderDetail",
      PEOPLE: "Person",
      categories: "Category",
      addresses: "Address",
      status: "Status",
      campus: "Campus",
      menus: "Menu",
      metadata: "Metadata",
      caches: "Cache",
      curves: "Curve",
      shelves: "Shelf",
      HTTPRequests: "HttpRequest",
      "2024 sales": "Table2024Sale",
      cafés: "Cafe",
      ЗАКАЗ: "Zakaz",
      dates: "DateRecord",
      objects: "ObjectRecord",
    }),
  )("make of the table %s the serializer %s", (name, expected) => {
    expect(plan(table(name))[0]!.name).toBe(expected);
  });

  it.each(
    Object.entries({
      FIRST_NAME: "firstName",
      CustomerID: "customerId",
      tagIDs: "tagIds",
      "owner's name": "ownersName",
      address_2: "address2",
      __v: "v",
      Type: "thingType",
      "%": "column2",
      商品コード: "column2",
      顧客ID: "column2Id",
    }),
  )("make of the column %s the field %s", (name, expected) => {
    expect(plan(table("things", [column("key"), column(name)]))[0]!.attributes[1]!.name).toBe(expected);
  });

  it("never clash, in GraphQL or under any adapter", () => {
    const word = fc.constantFrom(
      ..."a A b s user users id ID type connection Edge filter sort list record enum query date page info by 2 é 名 and".split(
        " ",
      ),
    );
    const name = fc
      .tuple(fc.array(word, { minLength: 1, maxLength: 3 }), fc.constantFrom("_", "", " "))
      .map(([words, between]) => words.join(between));
    const columns = fc.uniqueArray(fc.tuple(name, fc.nat(8)), {
      minLength: 1,
      maxLength: 5,
      selector: ([each]) => each,
    });
    const schemas = fc.uniqueArray(fc.tuple(name, columns), {
      minLength: 1,
      maxLength: 6,
      selector: ([each]) => each,
    });
    forAll(
      schemas,
      (schema) => {
        const tables = schema.map(([tableName, own]) =>
          table(
            tableName,
            own.map(([each, pick]) =>
              column(each, pick === 8 ? { kind: "enum", values: [tableName] } : undefined),
            ),
            own.flatMap(([each, pick]) => {
              const target = schema[pick];
              return target ? { columns: [each], target: target[0], targetColumns: [target[1][0]![0]] } : [];
            }),
          ),
        );
        const planned = plan(...tables);
        const declared = new Map<string, Serializer>();
        for (const { name, restName, attributes, associations } of planned) {
          const fields = (f: any) =>
            Object.fromEntries([
              ...attributes.map((each) => {
                const isEnum = each.column.type.kind === "enum" && each.name !== "id";
                const type = isEnum ? t.enum([name], { name: each.enumName }) : t.string;
                return [each.name, f.attribute(type, { filter: true, sort: true })];
              }),
              ...associations.map((each) => [
                each.name,
                f[each.kind](() => declared.get(each.target.name), { foreignKey: "id" }),
              ]),
            ]);
          const names = [...attributes, ...associations].map((each) => each.name);
          expect(new Set(names).size).toBe(names.length);
          declared.set(name, serializer(name, { source: memory<any>([]), model: restName?.model, fields }));
        }
        const resources = planned.map(({ name, restName }) => ({
          serializer: declared.get(name)!,
          path: restName?.path,
        }));
        expect(validateSchema(createGateway({ resources }).schema)).toEqual([]);
      },
      150,
    );
  });

  it("are written as literals that give the same text back, on one line", () => {
    forAll(anyString, (text) => {
      expect(JSON.parse(literal(text))).toBe(text);
      expect(literal(text)).not.toMatch(/[\n\r\u2028\u2029\u202e]/);
    });
  });
});

describe("a column", () => {
  it.each(
    `password PasswordHash encrypted_password passwd user_pass pwd PasswordSalt reset_password_token apiKey API_KEY
     client_secret refresh_tokens private_key ssn CardNumber otp_secret SecurityStamp`.split(/\s+/),
  )("named %s looks like a secret", (name) => {
    expect(looksSecret(column(name))).toBe(true);
  });

  it.each(
    "secretary compass passenger passport_country token_type sort_key commit_hash hashtag spin".split(" "),
  )("named %s does not", (name) => {
    expect(looksSecret(column(name))).toBe(false);
  });

  it("that counts or dates a secret does not", () => {
    expect(looksSecret(column("prompt_tokens", { kind: "integer" }))).toBe(false);
    expect(looksSecret(column("password_changed", { kind: "timestamp" }))).toBe(false);
    expect(looksSecret(column("pin", { kind: "integer" }))).toBe(true);
  });
});
