import { integer, numeric, pgTable, varchar } from "drizzle-orm/pg-core";

// The same four tables of Chinook, for each ORM.

export const DRIZZLE_TABLES = {
  artist: pgTable("artist", { artist_id: integer().primaryKey(), name: varchar() }),
  album: pgTable("album", {
    album_id: integer().primaryKey(),
    title: varchar().notNull(),
    artist_id: integer().notNull(),
  }),
  genre: pgTable("genre", { genre_id: integer().primaryKey(), name: varchar() }),
  track: pgTable("track", {
    track_id: integer().primaryKey(),
    name: varchar().notNull(),
    album_id: integer(),
    genre_id: integer(),
    composer: varchar(),
    milliseconds: integer().notNull(),
    bytes: integer(),
    unit_price: numeric({ precision: 10, scale: 2 }).notNull(),
  }),
};

export const PRISMA_SCHEMA = `
generator client {
  provider = "prisma-client-js"
  output   = "./generated"
}
datasource db {
  provider = "postgresql"
}
model artist {
  artist_id Int     @id
  name      String?
}
model album {
  album_id  Int    @id
  title     String
  artist_id Int
}
model genre {
  genre_id Int     @id
  name     String?
}
model track {
  track_id     Int     @id
  name         String
  album_id     Int?
  genre_id     Int?
  composer     String?
  milliseconds Int
  bytes        Int?
  unit_price   Decimal @db.Decimal(10, 2)
}`;
