import type { Kysely } from "kysely";
import { createGateway, serializer, type Source, t } from "serigraph";
import { table } from "serigraph/sql";

interface Tables {
  artist: { artist_id: number; name: string | null };
  album: { album_id: number; title: string; artist_id: number };
  genre: { genre_id: number; name: string | null };
  track: {
    track_id: number;
    name: string;
    album_id: number | null;
    genre_id: number | null;
    composer: string | null;
    milliseconds: number;
    bytes: number | null;
    unit_price: string;
  };
}

export type ChinookSources = { readonly [Name in keyof Tables]: Source<Tables[Name]> };

export function createChinookGateway(db: Kysely<Tables>) {
  return createGatewayOver({
    artist: table(db, "artist", { key: "artist_id" }),
    album: table(db, "album", { key: "album_id" }),
    track: table(db, "track", { key: "track_id" }),
    genre: table(db, "genre", { key: "genre_id" }),
  });
}

export function createGatewayOver(sources: ChinookSources) {
  const Artist = serializer("Artist", {
    source: sources.artist,
    fields: (f) => ({
      id: f.attribute(t.id, { from: "artist_id" }),
      artistId: f.attribute(t.integer, { from: "artist_id" }),
      name: t.optional(t.string),
      albums: f.hasMany(() => Album, { foreignKey: "artist_id" }),
    }),
  });

  const Album = serializer("Album", {
    source: sources.album,
    fields: (f) => ({
      id: f.attribute(t.id, { from: "album_id" }),
      albumId: f.attribute(t.integer, { from: "album_id" }),
      title: t.string,
      artist: f.belongsTo(() => Artist, { foreignKey: "artist_id" }),
      tracks: f.hasMany(() => Track, { foreignKey: "album_id" }),
    }),
  });

  const Track = serializer("Track", {
    source: sources.track,
    fields: (f) => ({
      id: f.attribute(t.id, { from: "track_id" }),
      trackId: f.attribute(t.integer, { from: "track_id" }),
      name: t.string,
      composer: t.optional(t.string),
      milliseconds: t.integer,
      bytes: t.optional(t.integer),
      unitPrice: f.attribute(t.decimal, { from: "unit_price" }),
      genre: f.belongsTo(() => Genre, { foreignKey: "genre_id" }),
    }),
  });

  const Genre = serializer("Genre", {
    source: sources.genre,
    fields: (f) => ({
      id: f.attribute(t.id, { from: "genre_id" }),
      genreId: f.attribute(t.integer, { from: "genre_id" }),
      name: t.optional(t.string),
    }),
  });

  return createGateway({ resources: [Artist, Album, Track, Genre] });
}
