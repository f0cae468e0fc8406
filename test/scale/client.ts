import { CompiledQuery, type Dialect, Kysely } from "kysely";
import { createGateway } from "serigraph";
import { forumResources } from "./forum.js";
import type { Kind } from "./forum-data.js";
import type { Statement } from "./reads.js";
import type { Anchor, ForumRequest } from "./requests.js";

/** The ids that a GraphQL answer holds: the children's if it has any. */
export function idsIn(value: any): string[] {
  if (value === null) return [];
  if (Array.isArray(value)) return value.flatMap(idsIn);
  const inner = "children" in value ? value.children : (value.nodes ?? value.post);
  return inner === undefined ? [String(value.totalCount ?? value.id)] : idsIn(inner);
}

export const operationOf = (fields: string, cursorType = "String"): string =>
  `query ${fields.includes("$cursor") ? `($cursor: ${cursorType}) ` : ""}{ ${fields} }`;

/** A forum's gateway, and hand-written SQL over the same connections. */
export function openForum(kind: Kind, dialect: Dialect) {
  const log: Statement[] = [];
  const db = new Kysely<any>({ dialect, log: ({ query }) => void log.push(query) });
  const resources = forumResources(db, { timeFormat: "YYYY-MM-DD HH:MM:SS" }).map((serializer) => ({
    serializer,
    export: true,
  }));
  const gateways = {
    released: createGateway({ resources }),
    following: createGateway({ resources, tieBreak: "followSort" }),
  };
  const rowsOf = async (sql: string) => (await db.executeQuery<any>(CompiledQuery.raw(sql))).rows;

  async function anchorOf(id: number): Promise<Anchor> {
    const text = (column: string) => `cast(${column} as ${kind === "mysql" ? "char" : "text"}) as ${column}`;
    const [row] = await rowsOf(
      `select ${text("created_at")}, ${text("published_at")} from posts where id = ${id}`,
    );
    return { id: String(id), created_at: `'${row.created_at}'`, published_at: `'${row.published_at}'` };
  }

  async function contenders({ query, byHand, anchor, followsSort }: ForumRequest) {
    const gateway = followsSort ? gateways.following : gateways.released;
    const ask = async (fields: string, cursor?: string) => {
      const bytes = await gateway.graphql({ query: operationOf(fields), variables: { cursor } });
      const { data, errors } = JSON.parse(new TextDecoder().decode(bytes));
      if (errors) throw new Error(JSON.stringify(errors));
      return data.page;
    };
    const [id = 1, sort = "[]"] = anchor ?? [];
    const { pageInfo } = await ask(
      `page: postsConnection(filter: { slug: { eq: "post-${id}" } }, sort: ${sort}) { pageInfo { endCursor } }`,
    );
    const statements = byHand(await anchorOf(id));
    const isPage = query.includes("nodes");
    return {
      serigraph: async () => idsIn(await ask(query, pageInfo.endCursor)),
      async byHand() {
        let rows = [];
        for (const statement of statements) rows = await rowsOf(statement);
        const ids = rows.slice(0, isPage ? 20 : undefined).map((row) => String(row.id));
        return query.includes("last:") ? ids.reverse() : ids;
      },
    };
  }

  /** The statements that `work` sends once the catalog is known. */
  async function statementsOf(work: () => Promise<unknown>): Promise<Statement[]> {
    await work();
    log.length = 0;
    await work();
    return log.splice(0).filter(({ sql }) => !sql.startsWith("/* serigraph catalog */"));
  }

  return { db, gateway: gateways.released, contenders, statementsOf };
}
