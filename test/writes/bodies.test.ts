import { memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { connect, JSON_API } from "./client.js";
import { inMemory } from "./tables.js";

const { sources, rows } = inMemory({ events: { columns: { id: "", name: "", at: "" } } });
const Event = serializer("Event", {
  source: sources.events,
  writes: { create: true },
  fields: (f) => ({
    id: t.id,
    name: f.attribute(t.string, { write: true }),
    at: f.attribute(t.timestamp, { write: true }),
  }),
});
const { send, post } = connect({ resources: [Event] });

const CLEAN = { name: "Café €", at: "2024-03-10T09:00:00.000Z" };
const TEXT = JSON.stringify(CLEAN);
const STORED = [{ id: 1, name: CLEAN.name, at: new Date(CLEAN.at) }];
const WINDOWS_1252 = Buffer.from(TEXT.replace("€", "\x80"), "latin1");

describe("A body as people send it", () => {
  it.each([
    ["a byte-order mark", `\uFEFF${TEXT}`, "application/json"],
    ["a charset", TEXT, 'Application/JSON; charset="UTF-8"'],
    ["UTF-16", Buffer.from(`\uFEFF${TEXT}`, "utf16le"), "application/json"],
    ["a code page that it names", WINDOWS_1252, "application/json;charset=windows-1252"],
    [
      "Windows line ends",
      `${JSON.stringify(CLEAN, null, "\t").replaceAll("\n", "\r\n")}\r\n`,
      "application/json",
    ],
    ["a null id", JSON.stringify({ id: null, ...CLEAN }), "application/json"],
  ])("gives the same record with %s", async (_, body, type) => {
    await send("POST", "/events", body, { "content-type": type });
    expect(await rows("events")).toEqual(STORED);
  });

  it.each([
    "2024-03-10T09:00:00Z",
    "2024-03-10T18:00+09:00",
    "2024-03-10 04:00:00-05",
    "2024-03-10T14:30:00.000000+0530",
    "2024-03-10 09:00:00 UTC",
    "20240310T090000Z",
    "Sun, 10 Mar 2024 09:00:00 GMT",
    " 2024-03-10t09:00:00z ",
  ])("gives the same record with the time %s", async (at) => {
    await post("/events", { ...CLEAN, at });
    expect(await rows("events")).toEqual(STORED);
  });

  it.each([
    ["a time without a zone", { ...CLEAN, at: "2024-03-10T09:00:00" }, 422, "found a time without a zone"],
    [
      "a day and month in either order",
      { ...CLEAN, at: "03/10/2024 09:00Z" },
      422,
      "such as 2024-03-10T09:00:00Z",
    ],
    ["seconds or milliseconds", { ...CLEAN, at: 1710061200 }, 422, "such as 2024-03-10T09:00:00Z"],
    ["a code page that it does not name", WINDOWS_1252, 400, "name its charset"],
    ["a trailing comma", TEXT.replace("}", ",}"), 400, "The body is not JSON"],
    ["nothing", "", 400, "The body is empty"],
    ["nesting without end", `{"name":${"[".repeat(9999)}${"]".repeat(9999)}}`, 400, "limits.nesting"],
  ])("is refused with the cause for %s", async (_, body, status, cause) => {
    expect((await post("/events", body)).body).toMatchObject({
      status,
      detail: expect.stringContaining(cause),
    });
    expect(await rows("events")).toEqual([]);
  });

  it("is refused with a charset on JSON:API's media type, as that specification demands", async () => {
    const data = { type: "events", attributes: CLEAN };
    const { status, body } = await send(
      "POST",
      "/events",
      { data },
      { "content-type": `${JSON_API}; charset=utf-8` },
    );
    expect([status, body.errors[0].detail]).toEqual([
      415,
      expect.stringContaining("no extension or other parameter"),
    ]);
  });

  it.each(["__proto__", "constructor", "toString"])("has no field named %s", async (key) => {
    const members = TEXT.replace("{", `{"${key}":{"admin":true},`);
    expect((await post("/events", members)).faults).toEqual([`/${key} UNKNOWN_FIELD`]);
    expect((await post("/events?adapter=embed", `{"event":${members}}`)).faults).toEqual([
      `/event/${key} UNKNOWN_FIELD`,
    ]);
    const { faults } = await post(
      "/events?adapter=json_api",
      `{"data":{"type":"events","attributes":${members}}}`,
    );
    expect(faults).toEqual([expect.stringContaining(`/data/attributes/${key} `)]);
    expect([await rows("events"), "admin" in {}]).toEqual([[], false]);
  });

  it("gets the first hundred of very many faults", async () => {
    const { status, faults } = await post(
      "/events",
      Object.fromEntries(Array.from({ length: 90_000 }, (_, key) => [key, 1])),
    );
    expect([status, faults.length]).toEqual([422, 100]);
  });
});

describe("A form on another site", () => {
  const query = 'mutation { createEvent(input: { name: "x", at: "2024-03-10T09:00Z" }) { id } }';

  it.each([
    "text/plain",
    "application/x-www-form-urlencoded",
    "multipart/form-data",
    "text/plain; x=application/json",
    "",
  ])("cannot write with the type %j", async (type) => {
    const operations = { "atomic:operations": [{ op: "add", data: { type: "events", attributes: CLEAN } }] };
    for (const [path, body] of Object.entries({
      "/events": CLEAN,
      "/graphql": { query },
      "/operations": operations,
    }))
      expect((await send("POST", path, body, { "content-type": type })).status).toBe(415);
    expect(await rows("events")).toEqual([]);
  });

  it("cannot write with a GET", async () => {
    expect((await send("GET", `/graphql?query=${encodeURIComponent(query)}`)).status).toBe(405);
    expect(await rows("events")).toEqual([]);
  });
});

describe("A body for the embed adapter", () => {
  const Room = serializer("Room", {
    source: memory([1, 2].map((id) => ({ id, number: 3 - id }))),
    fields: () => ({ id: t.id, number: t.integer }),
  });
  const connectWith = (layout: object) => {
    const Visit = serializer("Visit", {
      source: memory<{ id: number; room_id: number }>([]),
      writes: { create: true },
      fields: (f) => ({
        id: t.id,
        room: f.belongsTo(() => Room, { foreignKey: "room_id", embed: "ids", write: true, ...layout }),
      }),
    });
    return connect({ resources: [Visit], adapter: "embed" });
  };

  it.each([
    [{ idsKey: "place" }, { place: 2 }],
    [{ embedNamespace: "links" }, { links: { room_id: 2 } }],
  ])("is read as %o lays it out", async (layout, visit) => {
    expect((await connectWith(layout).post("/visits", { visit })).body).toEqual({
      visit: { id: 1, ...visit },
    });
  });

  it("does not have an embedKey taken for an id", async () => {
    const { faults } = await connectWith({ embedKey: "number" }).post("/visits", { visit: { room_id: 2 } });
    expect(faults).toEqual(["/visit/room_id UNKNOWN_FIELD"]);
  });
});
