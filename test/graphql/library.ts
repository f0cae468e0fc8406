import { createGateway, type GatewayOptions, memory, query, RequestError, serializer, t } from "serigraph";
import type { Result } from "./differential/compare.js";

export interface Reader {
  readonly librarian?: boolean;
}

const AUTHORS = [
  { id: 1, name: "Ada", fee: "10.50" },
  { id: 2, name: "Bo", fee: "7" },
];

export const BOOKS = [
  { id: 1, title: "Ink", pages: 120, author_id: 1, restricted: false },
  // Its `pages` does not fit the declared type.
  { id: 2, title: "Mesh", pages: "many" as unknown as number, author_id: 2, restricted: false },
  { id: 3, title: "Stencil", pages: 80, author_id: 1, restricted: true },
];

const NOTES = [
  { id: 1, about_type: "Book", about_id: 1 },
  { id: 2, about_type: "Author", about_id: 2 },
];

export const Author = serializer("Author", {
  source: memory(AUTHORS),
  description: "Someone who writes.",
  fields: (f) => ({
    id: t.id,
    name: f.attribute(t.string, { filter: true, sort: true }),
    fee: f.attribute(t.decimal, { allow: ({ scope }) => (scope as Reader).librarian }),
    books: f.hasMany(() => Book, { foreignKey: "author_id" }),
  }),
});

export const Book = serializer("Book", {
  source: memory(BOOKS),
  rows: ({ scope }) => (scope as Reader).librarian === true || { restricted: { eq: false } },
  fields: (f) => ({
    id: f.attribute(t.id, { filter: true }),
    title: f.attribute(t.string, { filter: true, sort: true }),
    pages: t.integer,
    length: f.attribute(t.optional(t.integer), { from: "pages", deprecated: "Use pages." }),
    author: f.belongsTo(() => Author, { foreignKey: "author_id" }),
  }),
});

const Note = serializer("Note", {
  source: memory(NOTES),
  fields: (f) => ({
    id: t.id,
    about: f.belongsTo(() => ({ Book, Author }), { foreignKey: "about_id", typeColumn: "about_type" }),
  }),
});

/** A small gateway that notes its source calls and its faults. */
export function openLibrary(options: GatewayOptions = {}) {
  const calls: string[] = [];
  const faults: unknown[] = [];
  const gateway = createGateway<never>({
    resources: [Book, Author, Note],
    queries: {
      titled: query({
        returns: [Book],
        args: { prefix: t.string },
        resolve: ({ prefix }) => BOOKS.filter(({ title }) => title.startsWith(prefix)),
      }),
    },
    scope: (request) => {
      const role = request.headers.get("role");
      if (role === "banned") throw new RequestError("Sign in first.", { status: 401 });
      return { librarian: role === "librarian" };
    },
    onBatch: ({ target }) => void calls.push(target),
    onError: ({ error }) => void faults.push(error),
    ...options,
  });
  const text = async (query: string, call: Omit<Parameters<typeof gateway.graphql>[0], "query"> = {}) =>
    new TextDecoder().decode(await gateway.graphql({ query, scope: {}, ...call }));
  const ask = async (...args: Parameters<typeof text>) => JSON.parse(await text(...args)) as Result;
  return { gateway, calls, faults, text, ask };
}
