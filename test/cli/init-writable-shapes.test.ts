import type { Gateway } from "serigraph";
import { beforeAll, expect, it } from "vitest";
import {
  type DatabaseKind,
  describeEachDatabase,
  eitherSpelling,
  isMysqlProper,
} from "../support/databases.js";
import { awkwardSchema } from "./awkward-schema.js";
import { crawl, get, graphql } from "./crawl.js";
import { prepare } from "./databases.js";
import { expectNoMismatch } from "./doctor.js";
import { type Project, useProjects } from "./project.js";
import { actionsOf, inputOf, refusal, send, write } from "./send.js";
import { typeErrors } from "./type-errors.js";

const NUMBERED: Record<DatabaseKind, string> = {
  sqlite: "integer primary key autoincrement",
  postgres: "integer primary key generated always as identity",
  mysql: "integer primary key auto_increment",
};

const more = (kind: DatabaseKind): string => `
  create table items (
    id ${NUMBERED[kind]}, price integer not null, twice integer generated always as (price * 2) stored,
    state varchar(9) not null default 'new', note varchar(9) default 'none', extra json not null,
    tag_id integer not null default 1, foreign key (tag_id) references tags (id)
  );
  create table tickets (id ${kind === "postgres" ? "serial primary key" : NUMBERED[kind]});
  create table accounts (id ${NUMBERED[kind]}, name varchar(9), password_hash varchar(60) not null);
  create table members (id integer primary key, password varchar(60) not null default '');
  create table devices (id ${kind === "mysql" ? eitherSpelling("uuid", "char(36)") : "uuid"} primary key);
  create table visitors (id varchar(9) default 'first' not null primary key);
  create table stocks (
    item_id integer not null, day date not null, amount integer not null, primary key (item_id, day),
    foreign key (item_id) references items (id), foreign key (day) references days (day)
  );
  create table returns (
    region varchar(9) not null, id integer not null, order_id integer, primary key (region, id),
    foreign key (region, order_id) references ${kind === "mysql" ? "`order`" : '"order"'} (region, id)
  );
  create table stars (
    id ${NUMBERED[kind]}, ticket_id integer not null, user_id integer not null, unique (ticket_id, user_id),
    foreign key (ticket_id) references tickets (id), foreign key (user_id) references users (id)
  );
  create table stamps (
    item_id integer not null, user_id integer not null, created_at ${kind === "mysql" ? "datetime" : "timestamp"} not null,
    primary key (item_id, user_id),
    foreign key (item_id) references items (id), foreign key (user_id) references users (id)
  );
  create table imports (id integer, line varchar(9));
  create table create_item_inputs (id integer primary key);
  create table operations (id integer primary key);
  insert into accounts (name, password_hash) values ('ann', 'hunter2');
  insert into imports values (1, 'only');
`;

describeEachDatabase("init --writable on an awkward schema", (database) => {
  const { kind } = database;
  const makeProject = useProjects();
  let project: Project;
  let gateway: Gateway;
  let notes: string;

  beforeAll(async () => {
    project = makeProject();
    const location = await prepare(database, project, awkwardSchema(kind) + more(kind));
    notes = (await project.do("init", location, "--writable", "--include=sessions")).err;
    gateway = await project.gateway();
  }, 60_000);

  const mutate = async (operation: string) => (await graphql(gateway, `mutation { it: ${operation} }`)).it;

  it("leaves doctor no mismatch to find", () => expectNoMismatch(project));

  it("passes the strict compiler", () => {
    expect(typeErrors(project)).toEqual([]);
  });

  it("leaves generated columns to the database, and does not require those with defaults", async () => {
    expect(inputOf(gateway, "CreateItemInput")).toBe("price! state note extra! tag");
    const item = await write(gateway, "POST /items", { price: 4, extra: { a: [1] } });
    expect(item).toEqual({
      id: 1,
      price: 4,
      twice: 8,
      state: "new",
      note: "none",
      extra: { a: [1] },
      tagId: 1,
    });
    expect(await mutate("updateItem(id: 1, input: { price: 5, note: null }) { twice note }")).toEqual({
      twice: 10,
      note: null,
    });
    expect(await refusal(gateway, "POST /items", { id: 7, price: 4, twice: 8, extra: 1 })).toBe(
      "422 READ_ONLY/id READ_ONLY/twice",
    );
    expect(await refusal(gateway, "PATCH /items/1", { tag: null })).toBe("422 REQUIRED/tag");
    expect(await mutate("createTicket(input: {}) { id }")).toEqual({ id: "1" });
    expect(await refusal(gateway, "POST /tickets", { id: 7 })).toBe("422 READ_ONLY/id");
  });

  it("takes keys of text and dates on create", async () => {
    expect(await write(gateway, "POST /subscriptions", { id: "008" })).toEqual({
      id: "008",
      subscriptionId: null,
    });
    expect(await mutate('createSubscriptionRecord(input: { id: "9", subscriptionId: 1 }) { id }')).toEqual({
      id: "9",
    });
    expect(await write(gateway, "PATCH /subscriptions/9", { subscriptionId: 2 })).toEqual({
      id: "9",
      subscriptionId: 2,
    });
    expect(await refusal(gateway, "POST /subscriptions", {})).toBe("422 REQUIRED/id");
    expect(await mutate('deleteSubscriptionRecord(id: "008")')).toBe("008");
    expect(await write(gateway, "POST /days", { id: "2024-03-11" })).toEqual({ id: "2024-03-11" });
    expect(await write(gateway, "PATCH /shifts/1?include=day", { day: "2024-03-11" })).toMatchObject({
      day: { id: "2024-03-11" },
    });
    expect(actionsOf(gateway, "Day")).toBe("create delete");
  });

  it("answers with a key as the database spells it", async () => {
    const id = "123E4567-E89B-42D3-A456-426614174000";
    const hasUuidType = kind !== "sqlite" && !(await isMysqlProper(database));
    expect(await write(gateway, "POST /devices", { id })).toEqual({
      id: hasUuidType ? id.toLowerCase() : id,
    });
    expect(await write(gateway, "POST /tags", { id: "05" })).toEqual({ id: 5 });
  });

  it("leaves a key to its default, unless the database cannot say what it made", async () => {
    const { status, body } = await send(gateway, "POST /visitors", {});
    if (await isMysqlProper(database)) expect([status, body.errors[0].code]).toEqual([422, "REQUIRED"]);
    else expect([status, body]).toEqual([201, { id: "first" }]);
  });

  it("takes a composite key as its parts, which cannot be updated", async () => {
    const order = { region: "w,e", orderId: 2, select: 1 };
    const { id } = await write(gateway, "POST /orders", order);
    expect(
      await mutate(`updateOrder(id: ${JSON.stringify(id)}, input: { select: 3 }) { region select }`),
    ).toEqual({
      region: "w,e",
      select: 3,
    });
    const path = `/orders/${encodeURIComponent(id)}`;
    expect(await refusal(gateway, `PATCH ${path}`, { region: "s" })).toBe("422 READ_ONLY/region");
    expect(await refusal(gateway, `DELETE ${path}`)).toBe("204");
  });

  it("takes a foreign key inside a primary key as its association", async () => {
    expect(inputOf(gateway, "CreateProfileInput")).toBe("bio user!");
    expect(await write(gateway, "POST /profiles?include=user", { user: 2, bio: "Hi" })).toMatchObject({
      id: 2,
      user: { id: 2 },
    });
    expect(await refusal(gateway, "POST /profiles", { user: 2 })).toBe("409 TAKEN/user");
    expect(await refusal(gateway, "PATCH /profiles/2", { user: 1 })).toBe("422 READ_ONLY/user");
    expect(await mutate("deleteProfile(id: 2)")).toBe("2");

    const { id } = await write(gateway, "POST /items", { price: 1, extra: [] });
    expect(await mutate(`createStock(input: { item: ${id}, day: "2024-03-10", amount: 3 }) { id }`)).toEqual({
      id: `${id},2024-03-10`,
    });
    expect(await write(gateway, `PATCH /stocks/${id},2024-03-10`, { amount: 4 })).toMatchObject({
      amount: 4,
    });
    expect(await refusal(gateway, `DELETE /stocks/${id},2024-03-10`)).toBe("204");
  });

  it("gives each column of a foreign key one field that writes it", async () => {
    expect(inputOf(gateway, "UpdateOrderLineInput")).toBe("unitPrice order");
    expect(await write(gateway, "POST /order-lines", { id: 2, order: "s,1" })).toMatchObject({
      region: "s",
      orderId: 1,
    });
    expect(await write(gateway, "PATCH /order-lines/2", { order: null })).toMatchObject({
      region: null,
      orderId: null,
    });
    expect(await mutate("updateMention(id: 1, input: { user: 1 }) { handle }")).toEqual({ handle: "ann" });
    expect(await refusal(gateway, "PATCH /mentions/1", { handle: "bo" })).toBe("422 READ_ONLY/handle");

    // Half of this one is in the primary key, and only the other half can change.
    expect(inputOf(gateway, "CreateReturnInput")).toBe("region! returnId! orderId");
    await write(gateway, "POST /returns", { region: "s", returnId: 1 });
    expect(await write(gateway, "PATCH /returns/s,1?include=order", { orderId: 1 })).toMatchObject({
      order: { select: 8 },
    });
    expect(await refusal(gateway, "PATCH /returns/s,1", { orderId: 9 })).toBe("422 NOT_FOUND/orderId");
  });

  it("links through join tables, unless a row of one needs more than its keys", async () => {
    const { id } = await write(gateway, "POST /tickets", {});
    const input = `{ id: 3, handle: "cy", followers: [1, 2], followees: [1], tickets: [${id}] }`;
    expect(
      await mutate(`createUserRecord(input: ${input}) { followers { id } followees { id } stars { id } }`),
    ).toEqual({
      followers: [{ id: "1" }, { id: "2" }],
      followees: [{ id: "1" }],
      stars: [{ id: "1" }],
    });
    await write(gateway, "POST /messages/1/relationships/tags", { data: [{ type: "tags", id: "1" }] });
    expect(await get(gateway, "/taggings/1,1")).toMatchObject({ createdAt: null });
    expect(await refusal(gateway, "PATCH /user-records/3", { items: [] })).toBe("422 READ_ONLY/items");
    expect(project.read("serializers/item.ts")).toContain(
      '// It is read-only, because a link also needs "created_at".',
    );
    expect(inputOf(gateway, "CreateStampInput")).toBe("item! user!");
  });

  it("writes to names that mean something in code or SQL", async () => {
    await write(gateway, "POST /sales2024-as-xes", { id: 2, abCX: "a" });
    expect(await write(gateway, "PATCH /sales2024-as-xes/2", { abCX: "b" })).toEqual({ id: 2, abCX: "b" });
    expect(await refusal(gateway, "DELETE /sales2024-as-xes/2")).toBe("204");
    expect(await write(gateway, "POST /operations", { id: 1 })).toEqual({ id: 1 });
    expect(await write(gateway, "POST /create-item-inputs", { id: 1 })).toEqual({ id: 1 });
    expect(await write(gateway, "PATCH /user-records/2", { constructor: 1, userNot: 2 })).toMatchObject({
      constructor: 1,
      userNot: 2,
    });
  });

  it("keeps views and tables without a key read-only, and says why", async () => {
    for (const route of ["POST /logs", "POST /sessions", "PATCH /handles/1", "DELETE /imports/1"])
      expect(await refusal(gateway, route, {}), route).toBe("405");
    expect(project.read("serializers/handle.ts")).toContain("// It is read-only, because it is a view.");
    expect(notes).toContain("note: Import: It is read-only, because no constraint keeps its ids unique.");
  });

  it("writes no secret, and offers no create that would fail for the lack of one", async () => {
    expect(await refusal(gateway, "PATCH /accounts/1", { passwordHash: "x" })).toBe(
      "422 UNKNOWN_FIELD/passwordHash",
    );
    expect(await write(gateway, "PATCH /accounts/1", { name: "bo" })).toEqual({ id: 1, name: "bo" });
    expect(actionsOf(gateway, "Account")).toBe("update delete");
    expect(project.read("serializers/account.ts")).toMatch(/looks like a secret\.\n +\/\/ It is NOT NULL/);
    expect(notes).toContain('Account: It has no `create`, because no field gives "password_hash" a value.');
    expect(project.read("serializers/member.ts")).toContain(
      "// It is NOT NULL, and a new record gets its default.",
    );
    expect(project.read("serializers/user-record.ts")).not.toContain("NOT NULL");
  });

  it("still answers on every route, under every adapter", async () => {
    expect(await crawl(gateway)).toEqual([]);
  });
});
