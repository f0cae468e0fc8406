import { type RawBuilder, sql } from "kysely";
import {
  type CheckedSerializer,
  type Context,
  createGateway,
  type Fields,
  type GatewayOptions,
  memory,
  query,
  type ResourceOptions,
  type RowFilter,
  serializer,
  type Serializer,
  type Source,
  source,
  t,
} from "serigraph";
import { type SqlFilter, sqlFilter, table, type TableOptions } from "serigraph/sql";
import { describe, expectTypeOf, it } from "vitest";
import { db, Issue, type IssueRow, Project } from "./tracker.js";

// What must compile. related-mistakes.ts has what must not.

const issues = table(db, "issues");
const list = (...resources: Serializer[]) => createGateway({ resources });

describe("a rule", () => {
  it("passes through associations, inherited ones too, and names an enum's shown values", () => {
    const Mine = serializer("Mine", {
      extends: Issue,
      rows: ({ scope }) =>
        scope.admin === true || {
          status: { in: ["open"], lt: "done" },
          severity: { gt: 1 },
          label_ids: { has: 1 },
          ...(scope.strict === true && { project: { or: [true, { memberships: { user_id: { eq: 1 } } }] } }),
          not: { project: false },
        },
    });
    createGateway({ resources: [{ serializer: Mine }] });
  });

  it("takes sqlFilter wherever it takes a filter", () => {
    const long: SqlFilter = sqlFilter((row) => sql`length(${row.title}) > 40`);
    const declared: RowFilter<IssueRow> = { or: [long, { not: long }, false] };
    serializer("Long", { extends: Issue, rows: () => long });
    serializer("Long", { extends: Issue, rows: () => ({ and: [declared, long], not: long, project: long }) });
    serializer("Long", {
      extends: Project,
      fields: (f) => ({ long: f.count("issues", { rows: () => long }) }),
    });
    query({ returns: [Issue], rows: async () => ({ or: [long, { project: long }] }) });
  });

  it("types the row of a sqlFilter", () => {
    type Title = RawBuilder<string>;
    serializer("Long", {
      source: issues,
      rows: ({ scope }) =>
        sqlFilter((row) => sql`${expectTypeOf(row.title).toEqualTypeOf<Title>()} = ${scope.a}`),
      filters: {
        search: {
          type: t.string,
          rows: (text) =>
            sqlFilter((row) => sql`${expectTypeOf(row.title).toEqualTypeOf<Title>()} = ${text}`),
        },
      },
    });
    sqlFilter<IssueRow>((row) => sql`${expectTypeOf(row.title).toEqualTypeOf<Title>()}`);
  });

  it("may be async in a query", () => {
    query({
      returns: Issue,
      async rows(_, { find }) {
        const project = await find(Project, 1);
        return project !== null && { project_id: { eq: project.id }, status: { eq: "open" } };
      },
    });
  });

  it("may be a boolean or a filter through an association in a query", () => {
    const own = { project: { slug: { eq: "a" } } };
    query({ returns: [Issue], rows: (_, { scope }) => (scope.admin ? true : own) });
    query({ returns: [Issue], rows: async (_, { scope }) => (scope.admin ? true : own) });
    query({ returns: [Issue], rows: (_, { scope }) => (scope.admin ? true : Promise.resolve(own)) });
    // @ts-expect-error -- it is `slug`
    query({ returns: [Issue], rows: (_, { scope }) => !scope.admin && { project: { slgu: { eq: "a" } } } });
  });

  it("gets a named filter's value by its type", () => {
    serializer("Found", {
      extends: Issue,
      filters: {
        since: { type: t.timestamp, rows: (at) => expectTypeOf(at).toEqualTypeOf<Date>() },
        anyOf: {
          type: t.array(t.integer),
          allow: ({ scope }) => scope.admin,
          rows: (ids, context) => {
            expectTypeOf([ids, context] as const).toEqualTypeOf<readonly [number[], Context]>();
            return { id: { in: ids }, project: true };
          },
        },
        all: { type: t.boolean, rows: () => true },
      },
    });
  });
});

describe("correct programs that a tighter type would reject", () => {
  it("hide the values that an enum lacks", () => {
    const fields = () => ({ kind: t.enum("bug", "task"), title: t.enum("a", "b") });
    const Base = serializer("Base", { source: issues, fields });
    const Shown = serializer("Shown", {
      extends: Base,
      rows: () => ({ kind: { ne: "idea" }, title: { notIn: ["c"] }, not: { title: { eq: "d" } } }),
    });
    const Owner = serializer("Owner", {
      source: table(db, "projects"),
      fields: (f) => ({
        work: f.hasMany(() => Base, { foreignKey: "project_id", rows: () => ({ kind: { ne: "idea" } }) }),
      }),
    });
    createGateway({ resources: [Shown, Owner] satisfies CheckedSerializer[], serializers: [Base] });
  });

  it("leave the values that an enum lacks to the gateway's onMismatch", () => {
    const Narrow = serializer("Narrow", { source: issues, fields: () => ({ kind: t.enum("bug", "task") }) });
    const onMismatch = () => "task";
    const options: GatewayOptions = { resources: [Narrow], onMismatch };
    createGateway({ resources: [Narrow, { serializer: Narrow, path: "all" }], onMismatch });
    createGateway(options);
    createGateway({ ...options, basePath: "/api" });
    // @ts-expect-error -- nothing handles "idea"
    createGateway({ resources: [Narrow] });
  });

  it("keep their resources in variables of the exported types", () => {
    const entry: ResourceOptions = { serializer: Issue };
    const options: Pick<GatewayOptions, "resources"> = { resources: [entry, Project] };
    createGateway({ resources: [entry, Project as Serializer] });
    createGateway(options);
  });

  it("use the gateway in a function of an association's target", () => {
    const Owner = serializer("Owner", {
      source: table(db, "projects"),
      fields: (f) => ({ issues: f.hasMany(() => Owned, { foreignKey: "project_id" }) }),
    });
    const Owned = serializer("Owned", {
      source: issues,
      fields: (f) => ({ api: f.attribute(t.boolean, { from: () => gateway.schema !== undefined }) }),
    });
    const gateway = createGateway({ resources: [Owner] });
    expectTypeOf(gateway).not.toBeAny();
  });

  it("compare a column with a wider value, and name the raw values of a coerced enum", () => {
    const widened = { kind: { eq: "bug" } };
    const wanted = "bug" as "bug" | "epic" | undefined;
    const status = t.enum("open", "done").coerce((code: number) => (code ? "done" : "open"));
    serializer("Wide", { source: issues, rows: () => widened });
    serializer("Wide", { source: issues, rows: () => ({ kind: { eq: wanted, contains: "u" } }) });
    serializer("Raw", { source: issues, rows: () => ({ status: { eq: 1 } }), fields: () => ({ status }) });
  });

  it("build filters apart from the serializer", () => {
    type Tree = { or: Tree[] } | { id: { eq: number } };
    const shared: RowFilter<{ id: number; deleted_at: Date | null }> = { id: { gt: 0 } };
    const rule = ({ scope }: Context): boolean | RowFilter<IssueRow> => scope.admin || { id: { eq: 1 } };
    serializer("Apart", { source: issues, rows: rule });
    serializer("Apart", { source: issues, rows: () => ({ and: [shared] }) });
    serializer("Apart", { source: issues, rows: (): Tree => ({ or: [] }) });
    serializer("Apart", { source: issues, rows: () => Object.fromEntries([["id", { eq: 1 }]]) });
    serializer("Apart", { source: issues, rows: ({ scope }) => scope.filter });
    serializer<never, IssueRow>("Apart", { source: issues, rows: () => ({ id: { eq: 1 } }) });
  });

  it("name columns that only a table's type is sure to list", () => {
    const comments = source({ loadBy: { issue_id: () => new Map([[1, [{ id: 1 }]]]) } });
    const Comment = serializer("Comment", { source: comments, fields: () => ({ id: t.id }) });
    const column: string = "project_id";
    const Owner = serializer("Owner", {
      fields: (f: Fields<{ id: number }>) => ({
        comments: f.hasMany(() => Comment, {
          foreignKey: "issue_id",
          primaryKey: "uid",
          order: { at: "asc" },
        }),
        open: f.hasMany(() => Project, { foreignKey: "parent_id", rows: () => ({ private: { eq: 0 } }) }),
        issues: f.hasMany(() => Issue, { foreignKey: column, order: { [column]: "asc" } }),
        linked: f.hasMany(() => Issue, { through: memory([{ id: 1 }]), foreignKey: "a", otherKey: "b" }),
      }),
    });
    createGateway({ resources: [Owner satisfies CheckedSerializer] });
  });

  it("are generic", () => {
    const restricted = <Row extends object>(source: Source<Row>, filter: RowFilter<Row>) =>
      createGateway({
        resources: [
          { serializer: serializer("Any", { source, rows: ({ scope }) => scope.admin === 1 || filter }) },
        ],
      });
    const served = <S extends Serializer>(serializer: S) => createGateway({ resources: [{ serializer }] });
    const shown = <Row extends object>(serializer: Serializer<Row>, row: Row) =>
      list().render(serializer, row);
    const owning = <S extends Serializer>(Target: S) => {
      const Owner = serializer("Owner", {
        fields: (f) => ({
          owned: f.hasMany(() => Target, {
            foreignKey: "owner_id",
            order: { id: "asc" },
            rows: () => ({ id: { gt: 0 } }),
          }),
        }),
      });
      return createGateway({ resources: [{ serializer: Owner }] });
    };
    const keyed = (options: TableOptions<IssueRow>) => table(db, "issues", options);
    void [restricted, served, shown, owning, keyed];
  });

  it("put one serializer or source in the place of another", () => {
    const fields = () => ({ id: t.id });
    let current = serializer("One", { source: issues, rows: () => ({ id: { eq: 1 } }), fields });
    let from = issues;
    list(current, serializer("Three", { source: from }));
    current = serializer("Two", { source: issues, rows: () => ({ title: { eq: "" } }), fields });
    from = memory<IssueRow>([]);
    list(current, serializer("Three", { source: from }));
  });
});
