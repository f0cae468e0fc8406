import { expect, it } from "vitest";
import { DIRECTIONS, ids, openProtocols, texts } from "../../support/protocols.js";
import { describeEachChinook } from "../../support/chinook.js";
import { declareMusic } from "./serializers.js";

describeEachChinook("lists of music", (chinook) => {
  const { db, spell, statements } = chinook;
  const { Artist, Album, Track } = declareMusic(chinook);
  const protocols = openProtocols({ resources: [Artist, Album, Track] });
  const { get, request, planned, reference, data } = protocols;

  const LONGEST = "{ albums(limit: 1000) { tracks(sort: [{ milliseconds: DESC }], limit: 3) { id } } }";
  it.each([
    [
      "REST",
      () =>
        get(
          "/albums?page[size]=1000&include=tracks&includeSort[tracks]=-milliseconds&includeLimit[tracks]=3",
        ),
    ],
    ["gateway.graphql", async () => (await planned(LONGEST)).data.albums],
    ["graphql-js", async () => (await reference(LONGEST)).data.albums],
  ])("takes the 3 longest tracks of every album in one child statement, through %s", async (_, read) => {
    const albums = await read();
    expect(albums.flatMap((album: any) => album.tracks)).toHaveLength(869);
    expect(ids(albums[0].tracks)).toEqual(texts(1, 14, 10));
    expect(statements).toEqual([expect.any(String), expect.stringContaining("row_number() over")]);
  });

  it.each([
    ["tracks", "[composer][isNull]=true", "composer: { isNull: true }", 977],
    ["tracks", "[name][contains]=%25", 'name: { contains: "%" }', 2],
    ["tracks", "[name][contains]=%5C", 'name: { contains: "\\\\" }', 4],
    ["tracks", "[unitPrice]=1.99", 'unitPrice: { eq: "1.99" }', 213],
    ["tracks", "[album.artist.name]=AC/DC", 'album: { artist: { name: { eq: "AC/DC" } } }', 18],
    ["albums", "[artist.name]=Iron Maiden", 'artist: { name: { eq: "Iron Maiden" } }', 21],
    ["artists", "[not][albums.title][isNull]=false", "not: { albums: { title: { isNull: false } } }", 71],
    ["artists", "[name][in]=AC/DC,Accept,東京", 'name: { in: ["AC/DC", "Accept", "東京"] }', 2],
    ["artists", "[name][contains]=🎸", 'name: { contains: "🎸" }', 0],
  ])("filters %s by %s in one statement", async (list, rest, graphql, count) => {
    const records = await get(`/${list}?include=&page[size]=1000&filter${rest}`);
    expect(records).toHaveLength(count);
    expect(statements).toHaveLength(1);
    const { page } = await data(
      `{ page: ${list}Connection(first: 1000, filter: { ${graphql} }) { totalCount nodes { id } } }`,
    );
    expect([page.totalCount, ids(page.nodes)]).toEqual([count, ids(records)]);
    const { headers } = await request(`/${list}?include=&page[size]=1&page[total]=true&filter${rest}`);
    expect(headers.get("x-total-count")).toBe(String(count));
  });

  // MySQL's Chinook has three-byte text, which the server will not compare with a plain emoji.
  it.each([
    ["[name]=🎸", []],
    ["[name][in]=AC/DC,🎸", [1]],
    ["[name][in]=AC/DC,Accept,🎸", [1, 2]],
  ])("filters by %s, which no name can hold", async (filter, expected) => {
    expect(ids(await get(`/artists?filter${filter}`))).toEqual(texts(...expected));
  });

  it.each(DIRECTIONS)("meets each track once on a cursor walk %s by composer", async (direction) => {
    const [id, composer] = [spell("TrackId"), spell("Composer")];
    const rows = await db
      .selectFrom(spell("Track"))
      .select([id, composer])
      .orderBy(composer)
      .orderBy(id)
      .execute();
    const nullsLast = rows.toSorted(
      (left, right) => Number(left[composer] === null) - Number(right[composer] === null),
    );
    const expected = nullsLast.map((row) => String(row[id]));
    expect(new Set(expected).size).toBe(3503);
    statements.length = 0;
    expect(
      ids(await protocols.walkRest("/tracks?sort=composer&include=&fields=id&page[size]=250", direction)),
    ).toEqual(expected);
    expect(statements).toHaveLength(15);
    expect(
      await protocols.walkGraphQL("tracksConnection", "sort: [{ composer: ASC }]", 250, direction),
    ).toEqual(expected);
  });
});
