import { createRequire } from "node:module";
import pg from "pg";
import { idsIn, operationOf } from "../../test/scale/client.js";
import type { Statement } from "../../test/scale/reads.js";
import type { ForumRequest } from "../../test/scale/requests.js";
import type { LoadedForum } from "./databases.js";

// The repository's type check covers this file, and runs without the peers installed.
const load = createRequire(import.meta.url);

/** PostGraphile over the forum, in this process, with the prepared statements and plan cache that it has by default. */
export async function openPostGraphile({ schema, settings }: NonNullable<LoadedForum["postgres"]>) {
  const log: Statement[] = [];
  const pool = new pg.Pool(settings).on("connect", (client: any) => {
    const query = client.query.bind(client);
    client.query = (statement: any, ...rest: unknown[]) => {
      if (/^\s*(select|with)/.test(statement.text))
        log.push({ sql: statement.text, parameters: statement.values ?? [] });
      return query(statement, ...rest);
    };
  });
  // It finds associations by their constraints, which the forum has only in part.
  await pool.query(`
    comment on table comments is E'@foreignKey (post_id) references posts';
    comment on table post_tags is E'@foreignKey (post_id) references posts\\n@foreignKey (tag_id) references tags'`);
  const instance = load("postgraphile").postgraphile({
    extends: [load("postgraphile/presets/amber").PostGraphileAmberPreset],
    pgServices: [load("postgraphile/adaptors/pg").makePgService({ pool, schemas: [schema], pubsub: false })],
  });
  const built = await instance.getSchemaResult();
  const { grafast } = load("postgraphile/grafast");

  async function ask(fields: string, cursor?: string): Promise<any> {
    const source = operationOf(fields, "Cursor");
    const { data, errors } = await grafast({
      ...built,
      source,
      variableValues: { cursor },
      requestContext: {},
    });
    if (errors) throw new Error(JSON.stringify(errors));
    return JSON.parse(JSON.stringify(data)).page;
  }

  return {
    async contender({ postgraphile, anchor }: ForumRequest) {
      if (!postgraphile) return undefined;
      const [query, order] = postgraphile;
      const atAnchor = `page: allPosts(first: 1, condition: { slug: "post-${anchor?.[0]}" }, orderBy: ${order}) { edges { cursor } }`;
      const cursor = anchor && (await ask(atAnchor)).edges[0].cursor;
      return async () => idsIn(await ask(query, cursor));
    },
    async statementsOf(work: () => Promise<unknown>): Promise<Statement[]> {
      log.length = 0;
      await work();
      return log.splice(0);
    },
    close: () => pool.end(),
  };
}
