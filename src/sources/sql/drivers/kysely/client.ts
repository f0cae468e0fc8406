import {
  type CompiledQuery,
  type DatabaseConnection,
  type Kysely,
  type KyselyPlugin,
  type KyselyProps,
  type OperationNode,
  OperationNodeTransformer,
  type QueryResult,
  type TableNode,
  Transaction,
} from "kysely";
import { SerigraphError } from "../../../../errors/errors.js";
import type { Members } from "../../../../util/objects.js";
import type { Untyped } from "../../../contract/context.js";
import type { ClientHooks } from "../../../contract/mutator.js";

type Execute = (query: CompiledQuery) => Promise<QueryResult<unknown>>;

/** A Kysely transaction with the types and plugins of `db`, whose statements all go to `execute`. */
export function transactionOver(
  db: Kysely<Untyped>,
  execute: Execute,
  onWrite: ClientHooks["onWrite"],
): Transaction<Untyped> {
  const finder = new WrittenTableFinder(onWrite);
  const executeQuery: Execute = (query) => {
    // Raw SQL says nothing of its tables, and the database may pass a deletion on.
    if (["RawNode", "DeleteQueryNode"].includes(query.query.kind)) onWrite();
    // Another instance may have compiled it.
    finder.transformNode(query.query);
    return execute(query);
  };
  const connection = {
    executeQuery,
    // The transaction's other statements could not run while a cursor is open.
    async *streamQuery(query: CompiledQuery) {
      yield await executeQuery(query);
    },
  } as DatabaseConnection;
  const executor = db
    .getExecutor()
    .withConnectionProvider({ provideConnection: (consumer) => consumer(connection) })
    .withPluginAtFront(reportingWrites(finder));
  const createIntrospector = (): never => {
    throw new SerigraphError("`tx.db` has no `introspection`. Use that of your own Kysely instance.");
  };
  // Kysely keeps its own driver and dialect private, and a transaction that has begun has no other use for them.
  const props = { config: {}, driver: {}, dialect: { createIntrospector }, executor };
  return new Transaction(props as unknown as KyselyProps);
}

/** It comes first, so that it sees the names of tables as users write them. */
function reportingWrites(finder: WrittenTableFinder): KyselyPlugin {
  return {
    transformQuery({ node, queryId }) {
      finder.transformNode(node, queryId);
      return node;
    },
    transformResult: ({ result }) => Promise.resolve(result),
  };
}

/** The part of each kind of statement that names what it changes. */
const WRITTEN_PARTS: Readonly<Record<string, string>> = {
  InsertQueryNode: "into",
  MergeQueryNode: "into",
  UpdateQueryNode: "table",
  DeleteQueryNode: "from",
};

class WrittenTableFinder extends OperationNodeTransformer {
  constructor(private readonly found: ClientHooks["onWrite"]) {
    super();
  }

  protected override transformTable(node: TableNode): TableNode {
    const isWritten = (outer: OperationNode, index: number): boolean =>
      (outer as unknown as Members)[WRITTEN_PARTS[outer.kind] ?? ""] === this.nodeStack[index + 1];
    const { schema, identifier } = node.table;
    if (!this.nodeStack.slice(0, -1).some(isWritten)) return node;
    this.found(identifier.name);
    if (schema) this.found(`${schema.name}.${identifier.name}`);
    return node;
  }
}
