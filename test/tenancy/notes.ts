import { createGateway, type GatewayOptions, mutation, serializer, t } from "serigraph";
import { database, type DatabaseOptions } from "serigraph/sql";
import { expect, onTestFinished, vi } from "vitest";
import type { Connected, Layer } from "./layers.js";

const TENANT = "nullif(current_setting('app.tenant', true), '')";

/** `naps` takes as many seconds to read as `app.nap` says. */
export const TABLES = `
  create table notes (id serial primary key, tenant text default ${TENANT}, title text not null);
  create table comments (id serial primary key, tenant text default ${TENANT}, body text not null,
    note_id integer not null references notes deferrable initially deferred);
  create index on notes (tenant);
  create index on comments (note_id);
  create view naps with (security_invoker) as select * from notes
    where (select pg_sleep(coalesce(nullif(current_setting('app.nap', true), ''), '0')::float)) is not null;`;

export const POLICIES = `
  create role member;
  grant all on all tables in schema public to member;
  grant all on all sequences in schema public to member;
  alter table notes enable row level security;
  alter table comments enable row level security;
  create policy own on notes using (tenant = ${TENANT});
  create policy own on comments using (tenant = ${TENANT});`;

/** Each tenant gets two notes with a comment each. The ids of tenant 7's are 71 and 72. */
export const rowsOf = (tenants: number): string => `
  truncate notes, comments;
  insert into notes select t * 10 + n, t, 'note of ' || t from generate_series(1, ${tenants}) t, generate_series(1, 2) n;
  insert into comments select id, tenant, 'comment of ' || tenant, id from notes;
  select setval('notes_id_seq', 10000), setval('comments_id_seq', 10000);`;

export const asMember: DatabaseOptions<any>["settings"] = ({ scope }) => ({
  role: "member",
  "app.tenant": scope.tenant,
  "app.nap": scope.nap ?? 0,
});

/** A pool that is closed when the test is over. */
export function connect(layer: Layer, url: string, size?: number): Connected {
  const connected = layer.connect(url, size);
  onTestFinished(() => connected.close());
  return connected;
}

export interface Extras {
  readonly gateway?: GatewayOptions;
  readonly cached?: "records" | "fields";
  /** Runs between the read of the notes and that of their comments. */
  readonly meanwhile?: () => unknown;
}

export function serveNotes(layer: Layer, given: unknown, options: DatabaseOptions<any>, extras: Extras = {}) {
  const db = database(given as object, options);
  const cache = { ttl: 60_000 };
  const writes = { create: true, update: true, delete: true };
  const Comment = serializer("Comment", {
    source: layer.table(db, "comments"),
    fields: (f) => ({
      id: t.id,
      tenant: t.optional(t.string),
      body: f.attribute(t.string, { filter: true }),
    }),
  });
  const Note = serializer("Note", {
    source: layer.table(db, "notes"),
    writes,
    cache: extras.cached === "records" ? cache : undefined,
    fields: (f) => ({
      id: t.id,
      tenant: t.optional(t.string),
      title: f.attribute(t.string, { write: true, sort: true }),
      ...(extras.cached === "fields" && {
        loud: f.attribute(t.string, {
          from: (note) => note.title.toUpperCase(),
          cache: { ...cache, perScope: false },
        }),
      }),
      comments: f.hasMany(() => Comment, { foreignKey: "note_id" }),
      commentCount: f.count("comments"),
      later: f.hasMany(() => Comment, {
        includeByDefault: false,
        linkage: "included",
        async load(keys) {
          await extras.meanwhile?.();
          return keys.map((id) => [{ id, tenant: null, body: "", note_id: id }]);
        },
      }),
    }),
  });
  const Nap = serializer("Nap", {
    source: layer.table(db, "naps"),
    fields: () => ({ id: t.id, tenant: t.optional(t.string) }),
  });
  const faults: any[] = [];
  const gateway = createGateway({
    resources: [{ serializer: Note, export: true, aggregate: true }, Comment, Nap],
    mutations: {
      touch: mutation({
        returns: t.boolean,
        resolve: (_, { transaction }) =>
          transaction(async (tx) => (await layer.addComment(tx.db, { note_id: 1, body: "touched" }), true)),
      }),
      comment: mutation({
        returns: Note,
        args: { id: t.integer, body: t.string },
        resolve: ({ id, body }, { transaction }) =>
          transaction(async (tx) => {
            await layer.addComment(tx.db, { note_id: id, body });
            if (body === "fail") throw new Error("Undone.");
            return (await tx.find(Note, id)) ?? { id, title: "", tenant: null };
          }),
      }),
    },
    scope: (request) => JSON.parse(request.headers.get("x-scope")!),
    onError: ({ error }) => void faults.push(error),
    ...extras.gateway,
  });

  function as(scope: object) {
    const send = (method: string, path: string, body?: object, init: RequestInit = {}) =>
      gateway.fetch(
        new Request(`http://localhost${path}`, {
          ...init,
          method,
          headers: { "x-scope": JSON.stringify(scope), "content-type": "application/json", ...init.headers },
          body: body && JSON.stringify(body),
        }),
      );
    const json = async (method: string, path: string, body?: object): Promise<any> => {
      const response = await send(method, path, body);
      if (!response.ok) throw new Error(`${path} gave ${response.status}.`, { cause: faults.at(-1) });
      return response.json();
    };
    return {
      send,
      json,
      get: (path: string) => json("GET", path),
      status: async (path: string) => (await send("GET", path)).status,
      graphql: (query: string) => json("POST", "/graphql", { query }),
      titles: async () => (await json("GET", "/notes")).map(({ title }: any) => title),
    };
  }
  return { gateway, faults, as, Note, Comment, db };
}

/** Every connection is back in the pool, and outside any transaction. */
export async function expectNoLeak(
  { pool }: Connected,
  ask: (text: string) => Promise<any[]>,
  timeout = 900,
): Promise<void> {
  await vi.waitFor(
    async () => {
      if (pool) expect([pool.idleCount, pool.waitingCount]).toEqual([pool.totalCount, 0]);
      const busy = "backend_type = 'client backend' and state <> 'idle' and pid <> pg_backend_pid()";
      expect(await ask(`select query from pg_stat_activity where ${busy}`)).toEqual([]);
    },
    { timeout },
  );
}

/** What the application's own statements find on a connection. */
export const LEFTOVERS =
  "select current_user::text as role, coalesce(current_setting('app.tenant', true), '') as tenant";
