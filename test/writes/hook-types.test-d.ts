import {
  type AttributeDeclaration,
  createGateway,
  type Fields,
  type HookContext,
  memory,
  serializer,
  type Serializer,
  type Source,
  t,
  type Transaction,
  type WriteContext,
  type WriteRuleContext,
} from "serigraph";
import { describe, expectTypeOf, it } from "vitest";

interface IssueRow {
  id: number;
  title: string;
  state: "open" | "done";
  number: number;
  closed_at: Date | null;
  project_id: number;
  reviewer_id: number | null;
  parent_issue_id: number | null;
  ownerId: number;
  subject_id: number;
  subject_type: string;
  external: boolean;
  external_id: string;
}

declare const userId: number;
declare const maybeUserId: number | undefined;
const source = memory<IssueRow>([]);
const User = serializer("User", { source: memory([{ id: 1, name: "Ada" }]), fields: () => ({ id: t.id }) });

describe("with fields before writes", () => {
  interface Changed {
    readonly title?: string;
    readonly state?: "open" | "done";
    readonly number?: number;
    readonly closedAt?: Date | null | undefined;
    readonly project?: string;
    readonly owner?: string | null;
    readonly reviewer?: string | null;
    readonly watchers?: string[];
  }
  type Created = Changed & Required<Pick<Changed, "title" | "state" | "project">>;

  const fields = (f: Fields<IssueRow>) => ({
    id: t.id,
    title: f.attribute(t.string, { write: { validate: (title) => (title ? undefined : "It is empty.") } }),
    state: f.attribute(t.enum("open", "done"), { write: { default: () => "open" } }),
    number: f.attribute(t.integer, { write: { required: false } }),
    closedAt: f.attribute(t.optional(t.timestamp), { from: "closed_at", write: true }),
    project: f.belongsTo(() => User, { foreignKey: "project_id", write: { on: ["create"], required: true } }),
    owner: f.belongsTo(() => User, { foreignKey: "ownerId", write: { set: () => maybeUserId } }),
    reviewer: f.belongsTo(() => User, { foreignKey: "reviewer_id", write: true }),
    watchers: f.hasMany(() => User, { foreignKey: "id", write: true }),
  });

  it("input has what a create must send or is given, and on update is all optional", () => {
    serializer("Issue", {
      source,
      fields: (f) => fields(f),
      writes: {
        create: ({ input }) => expectTypeOf(input).branded.toEqualTypeOf<Created>(),
        update: ({ input }) => expectTypeOf(input).branded.toEqualTypeOf<Changed>(),
      },
    });
  });

  it("an id is not a number, and input has only the fields that can be written", () => {
    serializer("Issue", {
      source,
      fields: (f) => fields(f),
      writes: {
        // @ts-expect-error -- the id is a string
        create: ({ input }) => input.reviewer !== userId,
        // @ts-expect-error -- an update need not send it
        update: ({ input }) => input.title.length > 0,
        // @ts-expect-error -- it has no write
        after: ({ input }) => input.id,
        // @ts-expect-error -- input is by field name
        afterCommit: ({ input }) => input.closed_at,
      },
    });
  });

  it("action narrows input, record and previous", () => {
    serializer("Issue", {
      source,
      fields: (f) => fields(f),
      writes: {
        before({ action, input, record, tx }) {
          expectTypeOf(tx).toEqualTypeOf<Transaction>();
          expectTypeOf(input.title).toEqualTypeOf<string | undefined>();
          if (action === "create")
            expectTypeOf([input.title, record] as const).toEqualTypeOf<readonly [string, undefined]>();
          else expectTypeOf(record).toEqualTypeOf<IssueRow>();
        },
        after({ action, record, previous }) {
          expectTypeOf(action).toEqualTypeOf<"create" | "update" | "delete">();
          expectTypeOf(record).toEqualTypeOf<IssueRow>();
          if (action === "create") expectTypeOf(previous).toBeUndefined();
          else expectTypeOf(previous).toEqualTypeOf<IssueRow>();
        },
        // @ts-expect-error -- the transaction is over
        afterCommit: ({ tx }) => tx,
      },
    });
  });

  it("inherited fields count, unless they are removed", () => {
    const Base = serializer("Base", { source, fields });
    serializer("Same", {
      extends: Base,
      writes: { create: ({ input }) => expectTypeOf(input).branded.toEqualTypeOf<Created>() },
    });
    serializer("Other", {
      extends: Base,
      fields: (f) => ({ title: null, external: f.attribute(t.boolean, { write: true }) }),
      writes: {
        create: ({ input }) =>
          expectTypeOf([input.external, input.project] as const).toEqualTypeOf<readonly [boolean, string]>(),
        // @ts-expect-error -- it is removed
        update: ({ input }) => input.title,
      },
    });
  });

  it("the order does not matter once f has a type", () => {
    serializer("Issue", {
      source,
      writes: { create: ({ input }) => expectTypeOf(input).branded.toEqualTypeOf<Created>() },
      fields,
    });
  });
});

describe("with writes before fields", () => {
  it("a column that ends in _id or Id gives an id, and the rest is any", () => {
    const Issue = serializer("Issue", {
      source,
      writes: {
        create({ input }) {
          expectTypeOf(input.project).toEqualTypeOf<string>();
          expectTypeOf(input.owner).toEqualTypeOf<string>();
          expectTypeOf(input.reviewer).toEqualTypeOf<string | null | undefined>();
          expectTypeOf(input.parentIssue).toEqualTypeOf<string | null | undefined>();
          expectTypeOf(input.parent_issue).toEqualTypeOf<string | null | undefined>();
          expectTypeOf(input.subject).toBeAny();
          expectTypeOf(input.external).toBeAny();
          expectTypeOf(input.title).toBeAny();
        },
        update: ({ input }) => expectTypeOf(input.project).toEqualTypeOf<string | undefined>(),
        // @ts-expect-error -- the id is a string
        after: ({ input }) => input.reviewer !== userId,
      },
      fields: (f) => ({ title: f.attribute(t.string, { write: true }) }),
    });
    expectTypeOf(createGateway().parse(Issue, "{}")).resolves.toEqualTypeOf<{ title: string }>();
  });

  it("the fields are still checked", () => {
    serializer("Issue", {
      source,
      writes: { create: ({ input }) => input.title },
      // @ts-expect-error -- there is no such column
      fields: (f) => ({ titel: f.attribute(t.string, { write: true }) }),
    });
  });

  it("records without a type have input without one", () => {
    serializer("Loose", {
      writes: { create: ({ input }) => expectTypeOf(input.project).toBeAny(), before: () => ({ any: 1 }) },
      fields: (f) => ({ title: f.attribute(t.string, { write: true }) }),
    });
  });
});

it("input is open where the fields are not known", () => {
  const title = (f: Fields<IssueRow>): AttributeDeclaration => f.attribute(t.string, { write: true });
  serializer("Annotated", {
    source,
    fields: (f) => ({ title: title(f) }),
    writes: { create: ({ input }) => expectTypeOf(input.title).toBeAny() },
  });
  const Unknown = JSON.parse("null");
  serializer("Child", {
    extends: Unknown,
    writes: { create: ({ input }) => expectTypeOf(input.title).toBeAny() },
  });
  void (<Parent extends Serializer>(parent: Parent) =>
    serializer("Child", { extends: parent, writes: { create: ({ input }) => input.title } }));
  void (<Row extends { id: number }>(source: Source<Row>) =>
    serializer("Any", { source, writes: { update: ({ input, record }) => input.id === record.id } }));
});

describe("before", () => {
  it("returns some columns, or nothing", () => {
    serializer("A", { source, writes: { before: () => ({ state: "done", closed_at: null }) } });
    serializer("B", { source, writes: { before: ({ record }) => ({ state: "done", number: record?.id }) } });
    serializer("C", {
      source,
      writes: { before: async ({ scope }) => ({ state: "done", title: scope.name }) },
    });
    serializer("D", { source, writes: { before: async () => {} } });
    serializer("E", {
      source,
      writes: {
        async before({ action }) {
          if (action === "create") return { number: 1 };
          if (action === "update") return { state: "open" };
        },
      },
    });
    serializer("F", { source, writes: { before: ({ options }) => options.values } });
    serializer("G", { source, writes: { before: (): Partial<IssueRow> => ({}) } });
  });

  it("may return a value as its attribute takes it, and a Date for text", () => {
    const source = memory([{ id: 1, status: 0, flag: 0, seen_at: "" }]);
    const Status = t.enum("open", "done").stored({ open: 0, done: 1 });
    serializer("A", {
      source,
      writes: {
        before: ({ record }) => (record ? { status: "done", flag: true, seen_at: new Date() } : null),
      },
      fields: (f) => ({ state: f.attribute(Status, { from: "status" }), flag: t.boolean }),
    });
    serializer("B", {
      source,
      fields: (f) => ({ status: f.attribute(Status) }),
      // @ts-expect-error -- the enum has no such value
      writes: { before: () => ({ status: "shut" }) },
    });
  });

  it("returns nothing else", () => {
    // @ts-expect-error -- there is no such column
    serializer("A", { source, writes: { before: () => ({ number: 1, closedAt: null }) } });
    // @ts-expect-error -- there is no such column
    serializer("B", { source, writes: { before: async ({ action }) => ({ number: 1, action }) } });
    // @ts-expect-error -- the column holds numbers
    serializer("C", { source, writes: { before: async ({ action }) => ({ number: action }) } });
    // @ts-expect-error -- the column has no such value
    serializer("D", { source, writes: { before: () => ({ state: "shut" }) } });
    // @ts-expect-error -- it is not a rule
    serializer("E", { source, writes: { before: () => false } });
  });
});

it("softDelete and upsertBy name columns", () => {
  serializer("A", {
    source,
    writes: { softDelete: "closed_at", bulk: true, upsertBy: ["project_id", "number"] },
  });
  serializer("B", { source, writes: { softDelete: false } });
  // @ts-expect-error -- there is no such column
  serializer("C", { source, writes: { softDelete: "deleted_at" } });
  // @ts-expect-error -- there is no such column
  serializer("D", { source, writes: { upsertBy: ["project"] } });
  // @ts-expect-error -- there is no such option
  serializer("E", { source, writes: { create: true, afterSave: () => {} } });
});

describe("a function that is declared apart", () => {
  const isOwner = ({ record, input }: WriteContext<{ ownerId: number }>) => record.ownerId === input.any;
  const isKnown = ({ tx }: WriteRuleContext<unknown>) => tx.find(User, 1);
  const before = ({ record }: HookContext<{ number: number }, "before">) => ({ number: record?.number ?? 1 });
  const after = ({ tx, record }: HookContext<{ id: number }>) => tx.find(User, record.id);
  const afterCommit = ({ previous }: HookContext<{ id: number }, "afterCommit">) => previous?.id;
  const writes = { create: isKnown, update: isOwner, before, after, afterCommit };

  it("fits in either order, and leaves the types of the others alone", () => {
    serializer("A", { source, writes, fields: (f) => ({ title: f.attribute(t.string, { write: true }) }) });
    serializer("B", {
      source,
      fields: (f) => ({ title: f.attribute(t.string, { write: true }) }),
      writes: {
        ...writes,
        delete: ({ input }) => expectTypeOf(input.title).toEqualTypeOf<string | undefined>(),
      },
    });
  });

  it("fits whatever the associations of its columns take", () => {
    const after = ({ input }: HookContext<{ project_id: number; reviewer_id: number | null }>) =>
      expectTypeOf(input.project).toBeAny();
    serializer("A", {
      source,
      fields: (f) => ({
        reviewer: f.belongsTo(() => User, { foreignKey: "reviewer_id", write: { nested: true } }),
      }),
      writes: { after },
    });
  });

  it("must suit the record and the hook", () => {
    // @ts-expect-error -- a user has no owner
    serializer("A", { extends: User, writes: { update: isOwner } });
    // @ts-expect-error -- a user has no number
    serializer("B", { extends: User, writes: { before } });
    // @ts-expect-error -- it needs tx
    serializer("C", { source, writes: { afterCommit: after } });
  });

  it("can be called with a WriteContext that has no transaction", () => {
    const { signal } = new AbortController();
    isOwner({ scope: {}, options: {}, signal, header: () => undefined, input: {}, record: { ownerId: 1 } });
  });
});

describe("serializers whose rules and hooks refer to each other", () => {
  const Project = serializer("Project", {
    source: memory([{ id: 1, name: "Ink" }]),
    fields: (f) => ({
      name: f.attribute(t.string, { write: true }),
      issues: f.hasMany(() => Issue, { foreignKey: "project_id", write: { nested: true } }),
    }),
    writes: {
      create: ({ input }) => input.issues?.every(({ title }) => title !== "") ?? true,
      delete: async ({ record, tx }) => (await tx.find(Issue, record.id)) === null,
      after: ({ record, tx }) => tx.create(Issue, { title: "Welcome", project: record.id }),
    },
  });
  const Issue = serializer("Issue", {
    source,
    fields: (f) => ({
      title: f.attribute(t.string, { write: true }),
      project: f.belongsTo(() => Project, { foreignKey: "project_id", write: { required: true } }),
      children: f.hasMany(() => Issue, { foreignKey: "parent_issue_id", write: { nested: true } }),
      audits: f.hasMany(() => Audit, { foreignKey: "issue_id" }),
    }),
    writes: {
      create: async ({ input, tx }) =>
        Boolean(await tx.find(Project, input.project)) && !input.children?.length,
      update: async ({ record, tx }) => (await tx.find(Issue, record.parent_issue_id ?? 0))?.state !== "done",
      before: async ({ record, tx }): Promise<Partial<IssueRow>> => ({
        number: (await tx.find(Issue, record?.parent_issue_id ?? 0))?.number,
      }),
      after: ({ action, record, tx }) => tx.create(Audit, { action, issue: record.id }),
      afterCommit: ({ record }) => gateway.serialize(Issue, record),
    },
  });
  const Audit = serializer("Audit", {
    source: memory([{ id: 1, action: "create", issue_id: 1 }]),
    writes: {
      create: async ({ input, tx }) => Boolean(await tx.find(Issue, input.issue)),
      after: ({ record, tx }) => tx.update(Audit, record.id, { action: "seen" }),
    },
    fields: (f) => ({
      action: f.attribute(t.string, { write: true }),
      issue: f.belongsTo(() => Issue, { foreignKey: "issue_id", write: true }),
    }),
  });
  const gateway = createGateway({ resources: [Project, Issue, Audit] });

  it("keep their types", async () => {
    expectTypeOf((await gateway.parse(Project, "{}")).name).toEqualTypeOf<string>();
    expectTypeOf((await gateway.parse(Issue, "{}")).title).toEqualTypeOf<string>();
    expectTypeOf((await gateway.parse(Audit, "{}")).action).toEqualTypeOf<string>();
  });
});
