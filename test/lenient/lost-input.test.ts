import { memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { inMemory } from "../writes/tables.js";
import { BLOG, openBlog } from "./blog.js";
import { connectLeniently, openEcho } from "./client.js";

const write = { write: true } as const;

describe("on the route of a base serializer", () => {
  const CAR = { id: 1, type: "Car", name: "Mini", seats: 4, wheels: 4, driver_id: null };

  function openGarage() {
    const rows = [{ ...CAR }];
    const writes = { create: true, update: true, bulk: true } as const;
    const Driver = serializer("Driver", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
    const Vehicle = serializer("Vehicle", {
      source: memory(rows),
      subtypes: () => ({ Car }),
      writes,
      fields: (f) => ({ id: t.id, name: f.attribute(t.string, write) }),
    });
    const Car = serializer("Car", {
      extends: Vehicle,
      writes,
      fields: (f) => ({
        seats: f.attribute(t.optional(t.integer), write),
        wheels: t.optional(t.integer),
        driver: f.belongsTo(() => Driver, { foreignKey: "driver_id", ...write }),
      }),
    });
    return { rows, ...connectLeniently({ resources: [Vehicle, Car] }) };
  }

  it.each([
    ["PATCH", "/vehicles/1", { name: "Kei", seats: 2 }, "/seats"],
    ["PATCH", "/vehicles/1", { vehicle: { seats: "2" } }, "/vehicle/seats"],
    ["PATCH", "/vehicles/1", { name: "Kei", driver: 1 }, "/driver"],
    ["PATCH", "/vehicles/1", { name: "Kei", driver_id: 1 }, "/driver_id"],
    ["PATCH", "/vehicles", [{ id: 1, seats: 2 }], "/0/seats"],
    ["POST", "/vehicles", { name: "Kei", seats: 2 }, "/seats"],
    ["POST", "/vehicles", { name: "Kei", type: "Car" }, "/type"],
  ])("%s %s refuses what only a subtype takes: %j", async (method, path, body, pointer) => {
    const { send, rows } = openGarage();
    const { status, faults } = await send(method, path, body);
    expect([status, faults, rows]).toEqual([422, [expect.stringMatching(`^${pointer} `)], [CAR]]);
  });

  it("a JSON:API document cannot have a subtype's field either", async () => {
    const { jsonApi, rows } = openGarage();
    const data = { type: "cars", id: "1", attributes: { name: "Kei", seats: 2 } };
    const { status } = await jsonApi("PATCH", "/vehicles/1", data);
    expect([status, rows]).toEqual([422, [CAR]]);
  });

  it("an update ignores the type and a subtype's read-only field", async () => {
    const { patch, rows } = openGarage();
    await patch("/vehicles/1", { name: "Kei", type: "Car", wheels: 3 });
    expect(rows).toEqual([{ ...CAR, name: "Kei" }]);
  });

  it("the subtype's own route writes its fields", async () => {
    const { patch, post, rows } = openGarage();
    await patch("/cars/1", { seats: "2", driver_id: "1" });
    await post("/cars", { type: "Car", name: "Kei", seats: "3" });
    expect(rows).toMatchObject([
      { seats: 2, driver_id: 1 },
      { type: "Car", seats: 3 },
    ]);
  });
});

it.each(["lock_version", "lockVersion"])("refuses %s in an upsert", async (key) => {
  const rows = [{ id: 1, code: "a", size: 1, lock_version: 0 }];
  const Part = serializer("Part", {
    source: memory(rows),
    fields: (f) => ({ id: t.id, code: f.attribute(t.string, write), size: f.attribute(t.integer, write) }),
    writes: { create: true, update: true, bulk: true, upsertBy: ["code"], versionColumn: "lock_version" },
  });
  const { send } = connectLeniently({ resources: [Part] });
  const { status } = await send("PUT", "/parts", [{ code: "a", size: 2, [key]: 7 }]);
  expect([status, rows[0]!.size]).toEqual([422, 1]);
});

describe("a mutation's arguments", () => {
  const members = { title: t.optional(t.string), stars: t.optional(t.integer) };

  describe.each([
    ["required", t.object(members)],
    ["optional", t.optional(t.object(members))],
  ])("declared as one %s object named like the root key", (_, note) => {
    const { fromJson, fromForm } = openEcho({ note });

    it("are merged from the query string and the body", async () => {
      const merged = { note: { title: "Ink", stars: 1 } };
      expect(await fromJson({ note: { title: "Ink", stars: 2 } }, "?note[stars]=1")).toEqual(merged);
      expect(await fromJson({ title: "Ink" }, "?note[stars]=1")).toEqual(merged);
      expect(await fromForm("note[title]=Ink", "?note[stars]=1")).toEqual(merged);
    });

    it("may come in the query string alone, or without the root key", async () => {
      expect(await fromJson(undefined, "?note[stars]=1")).toEqual({ note: { stars: 1 } });
      expect(await fromJson({ title: "Ink" })).toEqual({ note: { title: "Ink" } });
      expect(await fromForm("stars=1&commit=Save")).toEqual({ note: { stars: 1 } });
    });

    it("are refused under another key", async () => {
      expect(await fromJson({ article: { title: "Ink" } })).toEqual(expect.stringMatching(/^4\d\d /));
    });
  });

  describe("declared one by one", () => {
    const { fromJson, fromForm } = openEcho(members);

    it("are refused under a key that is not the root key", async () => {
      expect(await fromJson({ article: { title: "Ink" } })).toMatch(/^400 \/article /);
      expect(await fromForm("utf8=1&article[title]=Ink")).toMatch(/^400 \/article /);
    });

    it("are refused there if another object comes first", async () => {
      const outcome = await fromJson({ meta: {}, article: { title: "Ink" } });
      expect(outcome).toEqual(expect.stringMatching(/^400 \/article /));
    });

    it("may come beside an unknown object, or not at all", async () => {
      expect(await fromJson({ stars: 1, author: { title: "Dr" } })).toEqual({ stars: 1 });
      expect(await fromJson({ meta: { client: "web" } })).toEqual({});
      expect(await fromJson(undefined)).toEqual({});
    });
  });
});

describe("a write to a resource", () => {
  const tables = inMemory(BLOG);
  const { send, form } = openBlog(tables);
  const titles = async () => (await tables.rows("posts")).map(({ title }) => title);

  it.each([
    ["PATCH", "/posts/1?title=New"],
    ["PATCH", "/posts/1"],
    ["POST", "/posts?title=New"],
  ])("is refused without a body: %s %s", async (method, path) => {
    expect([(await send(method, path)).status, (await form(method, path, "")).status]).toEqual([400, 400]);
    expect(await titles()).toEqual(["Mesh", "Foil"]);
  });

  it("needs no body if the query string has the record under its root key", async () => {
    await send("PATCH", "/posts/1?post[title]=New");
    expect(await titles()).toEqual(["New", "Foil"]);
  });

  it("needs no body to delete a record", async () => {
    const { status } = await send("POST", "/posts/2", undefined, { "x-http-method-override": "DELETE" });
    expect([status, await titles()]).toEqual([204, ["Mesh"]]);
  });
});
