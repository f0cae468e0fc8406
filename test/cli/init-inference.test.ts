import type { Gateway } from "serigraph";
import { beforeAll, describe, expect, it } from "vitest";
import { INTERNALS } from "../../src/gateway/internals.js";
import { associationsOf } from "../../src/model/model.js";
import { describeEachDatabase } from "../support/databases.js";
import { crawl, get, graphql, pathsOf } from "./crawl.js";
import { prepare, writeSqlite } from "./databases.js";
import { expectNoMismatch } from "./doctor.js";
import { type Outcome, type Project, useProjects } from "./project.js";
import { HUB, railsSchema } from "./rails-schema.js";
import { refusal, write } from "./send.js";
import { typeErrors } from "./type-errors.js";

/** Each `belongsTo`, as `Entry.writer: Writer`. */
function belongsTos(gateway: Gateway): string[] {
  return gateway[INTERNALS].defaultApi.catalog.models
    .flatMap(associationsOf)
    .filter(({ relationship }) => relationship === "belongsTo")
    .map(({ owner, name, targets }) => `${owner.name}.${name}: ${targets.map((each) => each.name).join("|")}`)
    .sort();
}

describeEachDatabase("init on a database without constraints", (database) => {
  const makeProject = useProjects();
  let project: Project;
  let location: string;
  let gateway: Gateway;
  let said: Outcome;

  beforeAll(async () => {
    project = makeProject();
    location = await prepare(database, project, railsSchema(database.kind));
    said = await project.do("init", location, "--writable", "--exclude", "archives");
    gateway = await project.gateway();
  }, 60_000);

  it("infers these keys, and no others", () => {
    expect(belongsTos(gateway)).toEqual([
      "Bill.user: User",
      "Biography.writer: Writer",
      "CategoriesUser.category: Category",
      "CategoriesUser.user: User",
      "ChatMessage.channel: ChatChannel",
      "Draft.entry: Entry",
      "Entry.createdBy: User",
      "Entry.editor: Writer",
      "Entry.hub: Hub",
      "Entry.lastPostUser: User",
      "Entry.writer: Writer",
      "Parcel.order: Order",
      "Person.lastPerson: Person",
      "Person.mentorPerson: Person",
      "Person.parent: Person",
      "RelatedCategory.relatedCategory: Category",
      "Remark.remarkableRecord: ChatMessage|Entry",
    ]);
  });

  it("follows them from both sides, and through join tables with or without an id", async () => {
    const query = `{
      writer(id: 1) { biography { id } entriesByEditor { id } entries { id } }
      entry(id: 1) { hub { id } writers { name } remarks { id } }
      user(id: 2) { categories { id } }
      person(id: 1) { children { id } }
      parcel(id: 1) { order { id } }
    }`;
    expect(await graphql(gateway, query)).toEqual({
      writer: { biography: { id: "1" }, entriesByEditor: [], entries: [{ id: "1" }] },
      entry: { hub: { id: HUB }, writers: [{ name: "Cy" }, { name: "Di" }], remarks: [{ id: "1" }] },
      user: { categories: [{ id: "1" }] },
      person: { children: [{ id: "3" }] },
      parcel: { order: { id: "2,1" } },
    });
    expect(pathsOf(gateway)).not.toContain("entries-writers");
  });

  it("shows a key that matches no record as null", async () => {
    const nested = await get(gateway, "/entries?include=writer");
    expect(nested.map(({ writerId, writer }: any) => [writerId, writer && writer.id])).toEqual([
      [1, 1],
      [2, 2],
      [0, null],
      [99, null],
    ]);
    const { data } = await get(gateway, "/entries?adapter=json_api");
    const linkage = data.map(({ relationships }: any) => relationships.writer.data);
    expect(linkage).toEqual([{ type: "writers", id: "1" }, { type: "writers", id: "2" }, null, null]);
  });

  it("serves a page with polymorphic types that it does not know", async () => {
    await write(gateway, "POST /remarks", { remarkableType: "Writer", remarkableId: 1 });
    const { remarks } = await graphql(gateway, "{ remarks { remarkableRecord { __typename } } }");
    expect(remarks.map(({ remarkableRecord }: any) => remarkableRecord?.__typename ?? null)).toEqual([
      "Entry",
      "ChatMessage",
      ...Array(5).fill(null),
    ]);
    expect(await get(gateway, "/remarks/7?include=*")).toEqual({
      id: 7,
      remarkableType: "Writer",
      remarkableId: 1,
    });
  });

  it("marks what it inferred, and not what a constraint declares", () => {
    const code = project.read("serializers/entry.ts");
    expect(code).toMatch(/\/\/ Inferred from names and sampled values\..*\n +writer: f\.belongsTo/);
    expect(code).toMatch(/\/\/ Inferred .*\n +writers: f\.hasMany/);
    expect(code).toMatch(/\}\),\n +editor: f\.belongsTo/);
    expect(project.read("serializers/draft.ts")).toMatch(/\/\/ Inferred from names alone\..*\n +entry: /);
    expect(said.out).toContain('from names alone, with no values to check: "drafts.entry_id" to Entry, ');
    expect(said.out).toContain('Inferred 1 polymorphic key: "remarks.remarkable_id".');
    expect(said.out).toContain('Inferred 2 join tables: "categories_users", "entries_writers".');
  });

  it.each([
    ["entries.external_id", "No table has such a name."],
    ["writers.stripe_id", "No table has such a name."],
    ["writers.github_user_id", "No table has such a name."],
    ["entries.session_id", "has no key of the same type."],
    ["entries.category_id", "Too few sampled values"],
    ["entries.payroll_user_id", "Too few sampled values"],
    ["entries.archive_id", "is left out."],
    ["entries.entry_id", "a second id."],
    ["drafts.approved_by_id", "no values to check."],
    ["drafts.subject_id", "The sample of the type column"],
    ["remarks.remarkable_id", "Some sampled types"],
  ])("says why it leaves %s unlinked", (column, reason) => {
    expect(said.err.split("\n").find((line) => line.includes(`"${column}"`))).toContain(reason);
  });

  it("shows a key in one type, whether or not it is linked", async () => {
    expect(await get(gateway, "/entries/1")).toMatchObject({
      id: 1,
      editorId: 2,
      externalId: 1,
      archiveId: 1,
    });
    expect(await graphql(gateway, "{ entry(id: 1) { id writerId externalId } }")).toEqual({
      entry: { id: "1", writerId: "1", externalId: "1" },
    });
  });

  it("gives small answers that say what they point at", async () => {
    const person = { id: 1, parentId: 2, mentorPersonId: 2, lastPersonId: 3 };
    expect(await get(gateway, "/people/1?adapter=embed")).toEqual({ person });
    expect(await get(gateway, "/people/1?adapter=json")).toEqual({ person });
    expect(await get(gateway, "/biographies")).toEqual([{ id: 1, writerId: 1 }]);
    expect(await get(gateway, "/biographies?include=")).toEqual([{ id: 1, writerId: 1 }]);
    expect(JSON.stringify(await get(gateway, "/biographies?adapter=json_api")).length).toBeLessThan(1000);
  });

  it("writes a key under either name, and only to a record that exists", async () => {
    expect(await write(gateway, "POST /drafts", { entry: 1 })).toMatchObject({ id: 1, entryId: 1 });
    expect(await write(gateway, "PATCH /drafts/1", { entryId: 2 })).toMatchObject({ entryId: 2 });
    expect(await write(gateway, "PATCH /drafts/1", { entry_id: null })).toMatchObject({ entryId: null });
    expect(await refusal(gateway, "PATCH /drafts/1", { entryId: 99 })).toBe("422 NOT_FOUND/entryId");
    expect(await refusal(gateway, "PATCH /drafts/1", { entryId: 2, entry: 1 })).toBe("422 INVALID/entry");
    expect(await refusal(gateway, "PATCH /drafts/1", { subjectId: "one" })).toMatch(/^422 INVALID/);
    expect(await write(gateway, "PATCH /entries/4?include=writers", { writers: [2] })).toMatchObject({
      writerId: 99,
      writers: [{ id: 2 }],
    });
  });

  it("leaves doctor no mismatch to find", () => expectNoMismatch(project));

  // The declarations are the same on each database.
  if (database.kind === "sqlite") {
    it("answers on every route, but for that of an association which `if` leaves out", async () => {
      expect(await crawl(gateway)).toEqual([
        expect.stringMatching(/^GET \/remarks\/3\/remarkableRecord gave 403/),
      ]);
    });

    it("passes the strict compiler", () => {
      expect(typeErrors(project)).toEqual([]);
    });

    it("keeps to declared foreign keys with --no-infer", async () => {
      const other = makeProject();
      const { out, err } = await other.do("init", project.path(location), "--no-infer");
      expect(belongsTos(await other.gateway())).toEqual(["Entry.editor: Writer"]);
      expect(out).not.toContain("Inferred");
      expect(err).toContain("Add a `belongsTo` where one points at a table.");
    });
  }
});

describe("init", () => {
  const makeProject = useProjects();
  const init = async (script: string) => {
    const project = makeProject();
    return { project, ...(await project.do("init", writeSqlite(project, script))) };
  };

  it.each([
    ["person_id", "people"],
    ["status_id", "statuses"],
    ["medium_id", "media"],
    ["criterion_id", "criteria"],
    ["leaf_id", "leaves"],
    ["series_id", "series"],
    ["staff_id", "staff"],
    ["InvoiceLineID", "InvoiceLines"],
    ["target_account_id", "accounts"],
    ["kind_id", "note_kinds"],
  ])("links %s to %s without any rows", async (column, table) => {
    const { out } = await init(
      `create table ${table} (id integer primary key); create table notes (id integer primary key, ${column} integer)`,
    );
    expect(out).toContain(`no values to check: "notes.${column}" to `);
  });

  it("does not choose between two tables of users", async () => {
    const { err } = await init(`
      create table users (id integer primary key); create table admins (id integer primary key);
      create table notes (id integer primary key, created_by_id integer);
      insert into users values (1); insert into admins values (1); insert into notes values (1, 1)`);
    expect(err).toContain('"notes.created_by_id". The sampled values fit more than one table.');
  });

  it("leaves out a column that points at a secret key", async () => {
    const { out } = await init(`
      create table sessions (id text primary key, data text);
      create table visits (id integer primary key, session_id text)`);
    expect(out).toContain('Left out, as they look like secrets: "visits.session_id".');
  });

  it("says it all on about a screen, however many tables there are", async () => {
    const tables = Array.from(
      { length: 300 },
      (_, index) => `create table t${index}s (id integer primary key, user_id integer, x_id integer);`,
    );
    const { out, err } = await init(`create table users (id integer primary key); ${tables.join("")}`);
    expect(out).toContain("create   301 files in serializers/");
    expect(out).toContain("Inferred 300 foreign keys");
    expect((out + err).length).toBeLessThan(1500);
  });
});
