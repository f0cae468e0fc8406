import type { Operation } from "../servers/load.js";

export interface Case {
  readonly title: string;
  readonly operation: Operation;
  /** The same request in the names that PostGraphile generates, with aliases that give the same document. */
  readonly forPostGraphile: Operation;
}

const TRACK = "trackId name composer milliseconds bytes unitPrice";
const variables = { id: 1000 };

export const CASES: Record<string, Case> = {
  row: {
    title: "One track by id",
    operation: { query: `query ($id: ID!) { track(id: $id) { ${TRACK} } }`, variables },
    forPostGraphile: {
      query: `query ($id: Int!) { track: trackByTrackId(trackId: $id) { ${TRACK} } }`,
      variables,
    },
  },
  page: {
    title: "50 albums with artist and tracks",
    operation: {
      query: `{ albums(limit: 50, offset: 100) { albumId title artist { artistId name } tracks { ${TRACK} } } }`,
    },
    forPostGraphile: {
      query: `{ albums: allAlbumsList(first: 50, offset: 100) {
        albumId title artist: artistByArtistId { artistId name } tracks: tracksByAlbumIdList { ${TRACK} } } }`,
    },
  },
  // All 275 artists, 347 albums and 3,503 tracks.
  catalogue: {
    title: "The whole catalogue",
    operation: {
      query: `{ artists(limit: 1000) { artistId name albums { albumId title tracks { ${TRACK} genre { genreId name } } } } }`,
    },
    forPostGraphile: {
      query: `{ artists: allArtistsList(first: 1000) { artistId name albums: albumsByArtistIdList {
        albumId title tracks: tracksByAlbumIdList { ${TRACK} genre: genreByGenreId { genreId name } } } } }`,
    },
  },
};
