import { createGateway, DeclarationError, memory, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { openDoors } from "./doors.js";

const NOTES = [{ id: 1, user_id: 1, text: "private" }];

const BROKEN: [string, () => unknown, RegExp][] = [
  ["gives nothing", () => undefined, /must give true, false or a filter, but gave undefined/],
  ["gives null", () => null, /must give true, false or a filter, but gave null/],
  ["gives a truthy value", () => "admin", /must give true, false or a filter/],
  ["is async", async () => false, /cannot be async/],
  ["throws", () => JSON.parse("{"), /SyntaxError/],
  [
    "has an undefined operand",
    () => ({ user_id: { ne: undefined } }),
    /cannot compare "user_id" by ne with undefined/,
  ],
  [
    "has undefined in a list",
    () => ({ user_id: { notIn: [2, undefined] } }),
    /cannot compare "user_id" by notIn/,
  ],
  ["has NaN as an operand", () => ({ user_id: { ne: NaN } }), /cannot compare "user_id" by ne/],
  ["has an object as an operand", () => ({ user_id: { eq: { gt: 0 } } }), /cannot compare "user_id" by eq/],
  ["has no operators", () => ({ user_id: {} }), /must give operators for "user_id"/],
  ["has an undefined column filter", () => ({ user_id: undefined }), /must give operators for "user_id"/],
  ["has an undefined branch", () => ({ or: [true, undefined] }), /must give true, false or a filter/],
  ["misspells an operator", () => ({ user_id: { notin: [2] } }), /no operator "notin".*notIn/],
  ["names a column that the record lacks", () => ({ deleted_at: { isNull: true } }), /deleted_at/],
];

describeEachStore("a row rule", (store) => {
  const users = store.define("users", { id: "integer", note_id: "integer" }, [{ id: 1, note_id: 1 }]);
  const notes = store.define("notes", { id: "integer", user_id: "integer", text: "text" }, NOTES);

  function open(rows: () => any) {
    const Note = serializer("Note", {
      source: notes,
      rows,
      fields: (f) => ({ id: t.id, text: f.attribute(t.string, { filter: true }) }),
    });
    const User = serializer("User", {
      source: users,
      fields: (f) => ({
        id: t.id,
        note: f.belongsTo(() => Note, { foreignKey: "note_id" }),
        notes: f.hasMany(() => Note, { foreignKey: "user_id" }),
        loaded: f.hasMany(() => Note, { load: () => [NOTES] }),
      }),
    });
    return {
      Note,
      ...openDoors({
        resources: [Note, User],
        queries: { recent: query({ returns: [Note], resolve: () => NOTES }) },
      }),
    };
  }

  it.each(BROKEN)("that %s is an error on every path", async (_, rows, cause) => {
    const { Note, gateway, request, planned, reference, faults } = open(rows);
    const paths = [
      "/notes",
      "/notes/1",
      "/users/1/notes",
      "/users/1/loaded",
      "/users/1/relationships/note",
      "/users?include=&filter[notes.text]=private",
      "/recent",
    ];
    for (const path of paths) {
      expect([path, (await request(path)).status]).toEqual([path, 500]);
      expect(String(faults[0])).toMatch(cause);
    }
    for (const run of [planned, reference]) {
      for (const field of ["notesConnection { totalCount }", "users { notes { text } }", "recent { text }"]) {
        const result = await run(`{ ${field} }`);
        expect(result.errors?.[0]?.extensions.code).toBe("INTERNAL_SERVER_ERROR");
        expect(JSON.stringify(result.data ?? null)).not.toMatch(/private|totalCount/);
      }
    }
    await expect(gateway.render(Note, NOTES, { scope: {} })).rejects.toThrow();
  });

  it.each([
    { user_id: { eq: null } },
    { user_id: { ne: null } },
    { user_id: { in: [] } },
    { user_id: { notIn: [2, null] } },
    { not: { user_id: { eq: null } } },
    { or: [] },
  ])("that gives %j shows nothing", async (rule) => {
    const { get } = open(() => rule);
    expect([await get("/notes"), await get("/recent")]).toEqual([[], []]);
  });
});

describe("a condition on a field", () => {
  it.each(["allow", "if"])("is an error where `%s` is async, since a promise is truthy", async (option) => {
    const Note = serializer("Note", {
      source: memory(NOTES),
      fields: (f) => ({ id: t.id, text: f.attribute(t.string, { [option]: async () => false }) }),
    });
    const { request, refusal, faults } = openDoors({ resources: [Note] });
    expect((await request("/notes")).status).toBe(500);
    expect(await refusal("{ notes { text } }")).toBe("INTERNAL_SERVER_ERROR");
    expect(String(faults[0])).toContain(`Note.text: \`${option}\` cannot be async`);
  });
});

describe("a record whose type has no serializer", () => {
  const Note = serializer("Note", { source: memory(NOTES), fields: () => ({ id: t.id }) });

  it("is found at start-up where the target is no serializer", () => {
    const User = serializer("User", {
      source: memory([{ id: 1 }]),
      fields: (f) => ({ id: t.id, notes: f.hasMany((): any => undefined, { from: () => NOTES }) }),
    });
    expect(() => createGateway({ resources: [User] })).toThrow(DeclarationError);
    expect(() => createGateway({ resources: [User] })).toThrow("User.notes");
  });

  it("is an error that names the type, and shows no column", async () => {
    const Memo = serializer("Memo", { fields: () => ({ id: t.id }) });
    const User = serializer("User", {
      source: memory([{ id: 1 }]),
      fields: (f) => ({
        id: t.id,
        things: f.hasMany(() => [Note, Memo], { from: () => NOTES, typeOf: () => "Secret" }),
      }),
    });
    const { request, planned, faults } = openDoors({ resources: [User] });
    for (const ask of [() => request("/users"), () => planned("{ users { things { __typename } } }")]) {
      const answer = JSON.stringify(await ask());
      expect(answer).toContain("INTERNAL_SERVER_ERROR");
      expect(answer).not.toContain("private");
      expect(String(faults[0])).toContain('User.things has no serializer for the type "Secret"');
    }
  });
});
