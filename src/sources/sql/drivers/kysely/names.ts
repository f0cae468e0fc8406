import { type IdentifierNode, type Kysely, type RawNode, type SelectQueryNode, sql, TableNode } from "kysely";
import { SerigraphError } from "../../../../errors/errors.js";
import type { Untyped } from "../../../contract/context.js";
import type { TableName } from "../../query/sql-table.js";

// Each name goes through Kysely once, so that its plugins and its schema apply.

/** `"sales.2024"` or `"shop"."sales.2024"`: a name that Kysely would split at a dot or at " as ". */
const QUOTED_TABLE = /^(?:"((?:[^"]|"")*)"\.)?"((?:[^"]|"")*)"$/;

export function tableNameIn(db: Kysely<Untyped>, given: string): TableName {
  const quoted = QUOTED_TABLE.exec(given);
  if (quoted) {
    const [schema, name] = [quoted[1], quoted[2]].map(
      (part) => part && identifierIn(db, part.replaceAll('""', '"')),
    );
    return { schema, name: name! };
  }
  const [node] = (db.selectFrom(given).selectAll().compile().query as SelectQueryNode).from!.froms;
  if (!node || !TableNode.is(node))
    throw new SerigraphError(`"${given}" must name a table or a view, with no alias.`);
  return { schema: node.table.schema?.name, name: node.table.identifier.name };
}

export function identifierIn(db: Kysely<Untyped>, name: string): string {
  const [identifier] = (sql.id(name).compile(db).query as RawNode).parameters;
  return (identifier as IdentifierNode).name;
}
