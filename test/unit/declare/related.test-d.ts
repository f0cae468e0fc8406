import {
  type CheckedSerializer,
  type AttributeDeclaration,
  createGateway,
  type Input,
  mutation,
  type Output,
  query,
  serializer,
  t,
} from "serigraph";
import { table } from "serigraph/sql";
import { describe, expectTypeOf, it } from "vitest";
import { db, gateway, Issue, type IssueRow, Project } from "./tracker.js";

type Id = string | number;

const Label = serializer("Label", {
  source: table(db, "labels"),
  subtypes: () => ({ Coloured }),
  fields: (f) => ({ id: t.id, name: f.attribute(t.string, { allow: ({ scope }) => scope.admin }) }),
});
const Coloured = serializer("Coloured", { extends: Label, fields: () => ({ colour: t.string }) });

describe("the output", () => {
  it("has counts and aggregates, and no internal field", () => {
    expectTypeOf<Omit<Output<typeof Project>, "issues">>().toEqualTypeOf<{
      id: Id;
      slug: string;
      openIssues: number;
      joined: boolean;
      work: number;
    }>();
  });

  it("has an enum's shown values, computed columns, and null for a missing record behind through", () => {
    expectTypeOf<Omit<Output<typeof Issue>, "project">>().toEqualTypeOf<{
      id: Id;
      status: "open" | "done";
      estimate: number;
      severity: number | null;
      projectSlug: string | null;
    }>();
  });

  it("may lack a related value whose association or field is guarded", () => {
    const Labelled = serializer("Labelled", {
      source: table(db, "issues"),
      fields: (f) => ({
        labels: f.hasMany(() => Label, { ids: "label_ids", internal: true }),
        secret: f.hasMany(() => Label, { ids: "label_ids", internal: true, allow: () => false }),
        first: f.belongsTo(() => Label, { foreignKey: "status", internal: true }),
        size: f.count("labels"),
        secretSize: f.count("secret"),
        last: f.aggregate(t.optional(t.string), { over: "labels", max: "name" }),
        name: f.attribute(t.string, { through: "first" }),
      }),
    });
    createGateway({ resources: [Labelled satisfies CheckedSerializer] });
    expectTypeOf<Output<typeof Labelled>>().toEqualTypeOf<{
      size: number;
      secretSize?: number;
      last?: string | null;
      name?: string | null;
    }>();
  });

  it("may lack an attribute that has required arguments", () => {
    const Avatar = serializer("Avatar", {
      fields: (f) => ({
        sized: f.attribute(t.string, {
          args: { size: t.integer },
          from: (_, __, { size }) => size.toFixed(),
        }),
        any: f.attribute(t.integer, {
          args: { size: t.optional(t.integer) },
          load: (ids, _, { size }) => ids.map(() => size ?? 64),
        }),
      }),
    });
    expectTypeOf<Output<typeof Avatar>>().toEqualTypeOf<{ sized?: string; any: number }>();
  });

  it("has a list for ids, and for a tree on request", () => {
    const Folder = serializer("Folder", {
      source: table(db, "projects"),
      fields: (f) => ({
        slug: t.string,
        up: f.ancestors(() => Folder, { foreignKey: "parent_id" }),
        down: f.descendants(() => Folder, { foreignKey: "parent_id", order: { slug: "asc" } }),
        size: f.count("down"),
      }),
    });
    createGateway({ resources: [Folder satisfies CheckedSerializer] });
    expectTypeOf<undefined>().toExtend<Output<typeof Folder>["up"]>();
    expectTypeOf<NonNullable<Output<typeof Folder>["down"]>[number]["slug"]>().toEqualTypeOf<string>();
    const Tagged = serializer("Tagged", {
      source: table(db, "issues"),
      fields: (f) => ({ labels: f.hasMany(() => Coloured, { ids: "label_ids" }) }),
    });
    expectTypeOf<Output<typeof Tagged>>().toEqualTypeOf<{ labels: Output<typeof Coloured>[] }>();
  });

  it("has an attribute whose options the compiler does not know", () => {
    const Plain = serializer("Plain", {
      fields: (f) => ({ name: f.attribute(t.string) as AttributeDeclaration<typeof t.string> }),
    });
    expectTypeOf<Output<typeof Plain>>().toEqualTypeOf<{ name: string }>();
  });

  it("is a union of a base and its subtypes", () => {
    expectTypeOf<Output<typeof Coloured>>().toEqualTypeOf<{ id: Id; name?: string; colour: string }>();
    expectTypeOf<Output<typeof Label>>().toEqualTypeOf<{ id: Id; name?: string } | Output<typeof Coloured>>();
  });
});

it("takes shown values and lists of ids as input, beside what an internal field sets", () => {
  const Draft = serializer("Draft", {
    source: table(db, "issues"),
    fields: (f) => ({
      status: f.attribute(t.enum("open", "done").stored({ open: 0, done: 1 }), { write: true }),
      labels: f.hasMany(() => Label, { ids: "label_ids", write: true }),
      estimate: f.attribute(t.integer, { internal: true, write: { set: () => 1 } }),
    }),
  });
  expectTypeOf<Input<typeof Draft>>().toEqualTypeOf<{
    status: "open" | "done";
    labels?: string[];
    estimate?: number;
  }>();
});

describe("a computed column", () => {
  const row = {} as IssueRow;

  it("is in the records that functions receive", () => {
    serializer("Rated", {
      extends: Issue,
      pick: (names, { severity }) => (expectTypeOf(severity).toEqualTypeOf<number>(), names),
    });
  });

  it("need not be in the records that you supply", async () => {
    query({ returns: [Issue], resolve: () => db.selectFrom("issues").selectAll().execute() });
    mutation({ returns: serializer("Child", { extends: Issue }), resolve: () => row });
    expectTypeOf((await gateway.serialize(Issue, [row]))[0]!.severity).toEqualTypeOf<number | null>();
    // @ts-expect-error -- the stored columns are still needed
    await gateway.serialize(Issue, { id: 1 });
    // @ts-expect-error -- and one that is there has its type
    await gateway.serialize(Issue, { ...row, severity: "high" });
  });
});

it("types a query's plain value", () => {
  query({ returns: t.enum("up", "down"), resolve: () => "up" });
  // @ts-expect-error -- it is an integer
  query({ returns: t.integer, resolve: () => "1" });
});
