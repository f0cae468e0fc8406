import { type Fields, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import type { Chinook } from "../../support/chinook.js";

function tools({ db, spell }: Chinook) {
  return {
    sourceOf: (name: string) => table(db, spell(name), { key: spell(`${name}Id`) }),
    column: (name: string) => ({ from: spell(name), filter: true, sort: true }),
    by: (name: string) => ({ foreignKey: spell(name) }),
  };
}

/** Artists, albums and tracks, with each `belongsTo` and no further to-many; and playlists. */
export function declareMusic(chinook: Chinook) {
  const { db, spell } = chinook;
  const { sourceOf, column, by } = tools(chinook);
  const named = (f: Fields<any>) => ({ id: t.id, name: f.attribute(t.string, column("Name")) });

  const Artist = serializer("Artist", {
    source: sourceOf("Artist"),
    fields: (f) => ({ ...named(f), albums: f.hasMany(() => Album, by("ArtistId")) }),
  });
  const Album = serializer("Album", {
    source: sourceOf("Album"),
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, column("Title")),
      artist: f.belongsTo(() => Artist, by("ArtistId")),
      tracks: f.hasMany(() => Track, by("AlbumId")),
    }),
  });
  const Track = serializer("Track", {
    source: sourceOf("Track"),
    fields: (f) => ({
      ...named(f),
      composer: f.attribute(t.optional(t.string), column("Composer")),
      milliseconds: f.attribute(t.integer, column("Milliseconds")),
      unitPrice: f.attribute(t.decimal, column("UnitPrice")),
      album: f.belongsTo(() => Album, by("AlbumId")),
      genre: f.belongsTo(() => Genre, by("GenreId")),
      mediaType: f.belongsTo(() => MediaType, by("MediaTypeId")),
    }),
  });
  const Genre = serializer("Genre", { source: sourceOf("Genre"), fields: named });
  const MediaType = serializer("MediaType", { source: sourceOf("MediaType"), fields: named });
  const Playlist = serializer("Playlist", {
    source: sourceOf("Playlist"),
    fields: (f) => ({
      ...named(f),
      tracks: f.hasMany(() => Track, {
        through: table(db, spell("PlaylistTrack"), { key: [spell("PlaylistId"), spell("TrackId")] }),
        foreignKey: spell("PlaylistId"),
        otherKey: spell("TrackId"),
      }),
    }),
  });
  return { Artist, Album, Track, Playlist };
}

/** What a support rep may see. An invoice does not name its rep, so the scope lists the rep's customers. */
export function declareSales(chinook: Chinook) {
  const { db, spell } = chinook;
  const { sourceOf, column, by } = tools(chinook);
  const rowsWhere = (name: string, key: string, values: readonly unknown[]) =>
    db.selectFrom(spell(name)).selectAll().where(spell(key), "in", values).execute();

  const Employee = serializer("Employee", {
    source: sourceOf("Employee"),
    fields: (f) => ({
      id: t.id,
      customers: f.hasMany(() => Customer, by("SupportRepId")),
      loadedCustomers: f.hasMany(() => Customer, {
        async load(keys) {
          const rows = await rowsWhere("Customer", "SupportRepId", keys);
          return keys.map((key) => rows.filter((row) => row[spell("SupportRepId")] === key));
        },
      }),
    }),
  });
  const Customer = serializer("Customer", {
    source: sourceOf("Customer"),
    rows: ({ scope }) => ({ [spell("SupportRepId")]: { eq: scope.rep } }),
    fields: (f) => ({
      id: f.attribute(t.id, { filter: true, sort: true }),
      supportRep: f.belongsTo(() => Employee, by("SupportRepId")),
      invoices: f.hasMany(() => Invoice, by("CustomerId")),
    }),
  });
  const Invoice = serializer("Invoice", {
    source: sourceOf("Invoice"),
    rows: ({ scope }) => ({ [spell("CustomerId")]: { in: scope.customers } }),
    fields: (f) => ({
      id: f.attribute(t.id, { filter: true, sort: true }),
      date: f.attribute(t.timestamp, column("InvoiceDate")),
      total: f.attribute(t.decimal, column("Total")),
      customer: f.belongsTo(() => Customer, by("CustomerId")),
    }),
  });
  const InvoiceLine = serializer("InvoiceLine", {
    source: sourceOf("InvoiceLine"),
    fields: (f) => ({ id: t.id, invoice: f.belongsTo(() => Invoice, by("InvoiceId")) }),
  });
  return { Employee, Customer, Invoice, InvoiceLine };
}
