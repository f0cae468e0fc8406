import { expect, it } from "vitest";
import { openProtocols } from "../../support/protocols.js";
import { describeEachChinook } from "../../support/chinook.js";
import { jsonApiFaults } from "../../support/json-api-schema.js";
import { declareMusic } from "./serializers.js";

const QUERY = "{ artists(limit: 1000) { name albums { title tracks { name genre { name } } } } }";
const PATH = "/artists?page[size]=1000&include=albums.tracks.genre";

function expectWholeCatalogue(artists: any[]): void {
  const albums = artists.flatMap((artist) => artist.albums);
  const tracks = albums.flatMap((album) => album.tracks);
  expect([artists.length, albums.length, tracks.length]).toEqual([275, 347, 3503]);
  expect(artists.filter((artist) => artist.albums.length === 0)).toHaveLength(71);
  expect(new Set(tracks.map((track) => track.genre.name)).size).toBe(25);
  expect(tracks.filter((track) => track.genre.name === "Rock")).toHaveLength(1297);
  expect([artists[0].name, albums[0].title, tracks[0].name]).toEqual([
    "AC/DC",
    "For Those About To Rock We Salute You",
    "For Those About To Rock (We Salute You)",
  ]);
}

describeEachChinook("the whole catalogue", (chinook) => {
  const { statements } = chinook;
  const { Artist, Album, Track, Playlist } = declareMusic(chinook);
  const { get, planned, reference, data } = openProtocols({ resources: [Artist, Album, Track, Playlist] });

  it.each([
    ["gateway.graphql", async () => (await planned(QUERY)).data.artists],
    ["graphql-js on gateway.schema", async () => (await reference(QUERY)).data.artists],
    ["the attributes adapter", () => get(PATH)],
    ["the json adapter", async () => (await get(`${PATH}&adapter=json`)).artists],
  ])("takes 4 statements through %s", async (_, read) => {
    expectWholeCatalogue(await read());
    expect(statements).toHaveLength(4);
  });

  it("takes 4 statements through the json_api adapter", async () => {
    const { data: artists, included } = await get(`${PATH}&adapter=json_api`);
    expect(statements).toHaveLength(4);
    expect(included).toHaveLength(347 + 3503 + 25);
    const resources = new Map<string, any>(included.map((each: any) => [`${each.type} ${each.id}`, each]));
    const nest = (resource: any, [name, ...rest]: string[]): object => {
      if (!name) return resource.attributes;
      const linkage = resource.relationships[name].data;
      const resolve = ({ type, id }: any) => nest(resources.get(`${type} ${id}`), rest);
      return {
        ...resource.attributes,
        [name]: Array.isArray(linkage) ? linkage.map(resolve) : resolve(linkage),
      };
    };
    expectWholeCatalogue(artists.map((artist: any) => nest(artist, ["albums", "tracks", "genre"])));
  });

  it("gives playlist 1 its 3,290 tracks from one statement over the join table", async () => {
    expect((await get("/playlists/1?include=tracks")).tracks).toHaveLength(3290);
    expect(statements).toHaveLength(2);
    expect(await get("/playlists/1/tracks?include=")).toHaveLength(3290);
    const { playlist } = await data("{ playlist(id: 1) { tracks { id } tracksConnection { totalCount } } }");
    expect([playlist.tracks.length, playlist.tracksConnection.totalCount]).toEqual([3290, 3290]);
  });

  it.each([
    PATH,
    "/artists/25?include=albums",
    "/albums?page[size]=5&page[number]=2&page[total]=true",
    "/albums/1/tracks?fields[tracks]=name,genre&include=genre",
    "/albums/1/relationships/tracks?page[size]=2",
    "/tracks/1/album?include=artist",
    "/tracks?filter[name]=nothing",
  ])("answers %s with a valid JSON:API document", async (path) => {
    expect(jsonApiFaults(await get(`${path}&adapter=json_api`))).toEqual([]);
  });
});
