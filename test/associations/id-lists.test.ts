import { memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { DIRECTIONS, ids, openProtocols, texts } from "../support/protocols.js";

const HIDDEN = 4;
const SONGS = [
  { id: 1, title: "c", length: 10, code: "01" },
  { id: 2, title: "a", length: 20, code: "1" },
  { id: 3, title: "b", length: 40, code: "x,y" },
  { id: HIDDEN, title: "hidden", length: 80, code: "h" },
];
const LISTS = [[3, 1, 2], [2, HIDDEN, 99, null, 1, 2], [], null, [HIDDEN]];

describeEachStore("An association over an array of ids", ({ kind, define }) => {
  const songs = define("songs", { id: "integer", title: "text", length: "integer", code: "text" }, SONGS);
  const playlists = define(
    "playlists",
    { id: "integer", numbers: "integer[]", json: "json", strings: "text[]", codes: "text[]" },
    LISTS.map((list, index) => ({
      id: index + 1,
      numbers: list,
      json: list,
      strings: list && list.map((id) => id && String(id)),
      codes: list && list.map((id) => SONGS.find((song) => song.id === id)?.code ?? null),
    })),
  );
  const layouts: [string, object, any][] = [
    ["an array of integers", { ids: "numbers" }, songs],
    ["JSON", { ids: "json" }, songs],
    ["ids as text", { ids: "strings" }, songs],
    ["another column than the key", { ids: "codes", primaryKey: "code" }, songs],
    ["ids of another source", { ids: "numbers" }, memory(SONGS)],
  ];

  function open(options: object, source = songs) {
    const Song = serializer("Song", {
      source,
      rows: () => ({ id: { ne: HIDDEN } }),
      fields: (f) => ({
        id: t.id,
        title: f.attribute(t.string, { filter: true, sort: true }),
        length: t.integer,
      }),
    });
    const Playlist = serializer("Playlist", {
      source: playlists,
      rows: ({ scope }) => scope.rule ?? true,
      fields: (f) => ({
        id: t.id,
        songs: f.hasMany(() => Song, options),
        size: f.count("songs", { filter: true, sort: true }),
        length: f.aggregate(t.integer, { over: "songs", sum: "length", default: 0 }),
        hasSongs: f.exists("songs", { filter: true }),
      }),
    });
    return openProtocols({ resources: [Playlist] });
  }

  describe.each(layouts)("that holds %s", (_, options, source) => {
    const { as, get, data, calls } = open(options, source);
    const found = async (parameters: string, scope = {}) =>
      ids(await as(scope).get(`/playlists?include=&fields[playlists]=id&${parameters}`));

    it("keeps the order and repeats, and leaves out what is missing or hidden, in one call", async () => {
      const { playlists } = await data("{ playlists { songs { id } } }");
      expect(playlists.map(({ songs }: any) => ids(songs))).toEqual([
        texts(3, 1, 2),
        texts(2, 1, 2),
        [],
        [],
        [],
      ]);
      expect(calls.map(({ target }) => target)).toEqual(["Playlist", "Playlist.songs"]);
    });

    it("counts and sums what it shows", async () => {
      const rows = await get("/playlists?include=");
      expect(rows.map(({ size, length }: any) => `${size} ${length}`)).toEqual([
        "3 70",
        "3 50",
        "0 0",
        "0 0",
        "0 0",
      ]);
      expect(await found("filter[size]=3")).toEqual(texts(1, 2));
      expect(await found("filter[hasSongs]=false")).toEqual(texts(3, 4, 5));
    });

    it("filters its parents by visible records", async () => {
      expect(await found("filter[songs.title][in]=b,hidden")).toEqual(texts(1));
      if (kind !== "memory" && source === songs) expect(calls).toHaveLength(1);
      expect(await found("filter[not][songs.title]=b")).toEqual(texts(2, 3, 4, 5));
      expect(await found("filter[songs.title]=c")).toEqual(texts(1, 2));
    });

    it("serves a rule, by the records as stored", async () => {
      expect(await found("", { rule: { songs: { title: { eq: "hidden" } } } })).toEqual(texts(2, 5));
      expect(await found("", { rule: { not: { songs: true } } })).toEqual(texts(3, 4, 5));
    });
  });

  const { get, data, walkRest } = open({ ids: "numbers" });

  it("is filtered and sorted for a client", async () => {
    expect(ids(await get("/playlists/1/songs?filter[title][ne]=c"))).toEqual(texts(3, 2));
    expect(ids(await get("/playlists/2/songs?sort=title"))).toEqual(texts(2, 2, 1));
  });

  it("takes its own order and rows", async () => {
    const narrowed = open({ ids: "numbers", order: { title: "desc" }, rows: () => ({ length: { lt: 40 } }) });
    expect(ids(await narrowed.get("/playlists/1/songs"))).toEqual(texts(1, 2));
  });

  it.each(DIRECTIONS)("keeps its order and repeats across pages, walking %s", async (direction) => {
    expect(ids(await walkRest("/playlists/1/songs?page[size]=2", direction))).toEqual(texts(3, 1, 2));
    expect(ids(await walkRest("/playlists/2/songs?page[size]=1", direction))).toEqual(texts(2, 1, 2));
    expect(ids(await walkRest("/playlists/2/songs?page[size]=1&sort=title", direction))).toEqual(
      texts(2, 2, 1),
    );
  });

  it("keeps its order in a connection", async () => {
    const { playlist } = await data(
      "{ playlist(id: 1) { songsConnection(first: 2) { totalCount nodes { id } } } }",
    );
    expect([playlist.songsConnection.totalCount, ids(playlist.songsConnection.nodes)]).toEqual([
      3,
      texts(3, 1),
    ]);
  });

  it("gives no hidden id as linkage, and includes each record once", async () => {
    const { data, included } = await get("/playlists/2?adapter=json_api&include=songs");
    expect([ids(data.relationships.songs.data), ids(included)]).toEqual([texts(2, 1, 2), texts(2, 1)]);
    expect(ids((await get("/playlists/5/relationships/songs?adapter=json_api")).data)).toEqual([]);
  });

  it("fails for a column that holds no array", async () => {
    const { request, faults } = open({ ids: "id" });
    expect((await request("/playlists/1")).status).toBe(500);
    expect(String(faults[0])).toContain("array");
  });
});
