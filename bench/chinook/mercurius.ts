import { makeExecutableSchema } from "@graphql-tools/schema";
import DataLoader from "dataloader";
import type { Server } from "node:http";
import { mercuriusServer } from "../servers/mercurius.js";
import { createPool } from "../harness/postgres.js";

const typeDefs = `
  type Artist { artistId: Int! name: String albums: [Album!]! }
  type Album { albumId: Int! title: String! artist: Artist tracks: [Track!]! }
  type Track {
    trackId: Int! name: String! composer: String milliseconds: Int! bytes: Int unitPrice: String! genre: Genre
  }
  type Genre { genreId: Int! name: String }
  type Query {
    track(id: ID!): Track
    albums(limit: Int!, offset: Int! = 0): [Album!]!
    artists(limit: Int!, offset: Int! = 0): [Artist!]!
  }`;

// The columns arrive under their fields' names, so no attribute needs a resolver.
const ARTISTS = `select artist_id "artistId", name from artist`;
const ALBUMS = `select album_id "albumId", title, artist_id "artistId" from album`;
const TRACKS = `select track_id "trackId", name, composer, milliseconds, bytes, unit_price "unitPrice",
  album_id "albumId", genre_id "genreId" from track`;

const STATEMENTS = {
  trackById: `${TRACKS} where track_id = $1`,
  albumPage: `${ALBUMS} order by album_id limit $1 offset $2`,
  artistPage: `${ARTISTS} order by artist_id limit $1 offset $2`,
  artistsByIds: `${ARTISTS} where artist_id = any($1)`,
  genresByIds: `select genre_id "genreId", name from genre where genre_id = any($1)`,
  albumsByArtists: `${ALBUMS} where artist_id = any($1) order by album_id`,
  tracksByAlbums: `${TRACKS} where album_id = any($1) order by track_id`,
};

type Row = Record<string, any>;

/** Hand-written SQL straight on the driver. With `prepares`, each connection parses a statement only once. */
export function createChinookServer(schema: string, prepares: boolean): Promise<Server> {
  const pool = createPool(schema);

  async function select(name: keyof typeof STATEMENTS, ...values: unknown[]): Promise<Row[]> {
    return (await pool.query({ name: prepares ? name : undefined, text: STATEMENTS[name], values })).rows;
  }

  const oneBy = (column: string, statement: keyof typeof STATEMENTS) =>
    new DataLoader(async (keys: readonly number[]) => {
      const rows = new Map((await select(statement, keys)).map((row) => [row[column], row]));
      return keys.map((key) => rows.get(key) ?? null);
    });

  const manyBy = (column: string, statement: keyof typeof STATEMENTS) =>
    new DataLoader(async (keys: readonly number[]) => {
      const groups = new Map(keys.map((key) => [key, [] as Row[]]));
      for (const row of await select(statement, keys)) groups.get(row[column])!.push(row);
      return [...groups.values()];
    });

  const createLoaders = () => ({
    artist: oneBy("artistId", "artistsByIds"),
    genre: oneBy("genreId", "genresByIds"),
    albums: manyBy("artistId", "albumsByArtists"),
    tracks: manyBy("albumId", "tracksByAlbums"),
  });
  type Loaders = ReturnType<typeof createLoaders>;

  const follow = (loader: keyof Loaders, column: string) => (row: Row, _: unknown, loaders: Loaders) =>
    row[column] === null ? null : loaders[loader].load(row[column]);

  const resolvers = {
    Query: {
      track: async (_: unknown, { id }: Row) => (await select("trackById", id))[0],
      albums: (_: unknown, { limit, offset }: Row) => select("albumPage", limit, offset),
      artists: (_: unknown, { limit, offset }: Row) => select("artistPage", limit, offset),
    },
    Artist: { albums: follow("albums", "artistId") },
    Album: { artist: follow("artist", "artistId"), tracks: follow("tracks", "albumId") },
    Track: { genre: follow("genre", "genreId") },
  };
  return mercuriusServer(makeExecutableSchema({ typeDefs, resolvers }), createLoaders);
}
