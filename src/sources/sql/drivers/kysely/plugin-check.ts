import type { Kysely, OperationNodeSource } from "kysely";
import { SerigraphError } from "../../../../errors/errors.js";
import type { Members } from "../../../../util/objects.js";
import type { Untyped } from "../../../contract/context.js";
import type { WriteAction } from "../../../contract/mutator.js";

type Action = WriteAction | "read";

/** Like ours, an update or delete has a condition, which a plugin may insist on. */
const SAMPLES: Readonly<Record<Action, (db: Kysely<Untyped>, table: string) => OperationNodeSource>> = {
  read: (db, table) => db.selectFrom(table).selectAll(),
  create: (db, table) => db.insertInto(table).values({ sample: null }),
  update: (db, table) => db.updateTable(table).set({ sample: null }).whereRef("sample", "=", "sample"),
  delete: (db, table) => db.deleteFrom(table).whereRef("sample", "=", "sample"),
};

const TABLE_PARTS: Readonly<Record<Action, string>> = {
  read: "from",
  create: "into",
  update: "table",
  delete: "from",
};
const LIST_PARTS = ["selections", "columns", "updates", "joins", "with", "from", "using"];

/**
 * Our statements are compiled by our own dialects, so Kysely's plugins never see them.
 * What a plugin does may depend on the request,
 * so each time they are shown a sample statement, and if they change more than its names, ours is not sent.
 */
export class PluginCheck {
  /** Absent where there are no plugins. */
  readonly #plain: Kysely<Untyped> | undefined;
  readonly #plainOutlines: Partial<Record<Action, string>> = {};
  readonly #table: string;

  constructor(
    private readonly db: Kysely<Untyped>,
    private readonly name: string,
  ) {
    this.#plain = db.getExecutor().plugins.length > 0 ? db.withoutPlugins() : undefined;
    this.#table = tableIn(this.#sample("read", db).from);
    this.check("read");
  }

  check(action: Action): void {
    if (!this.#plain) return;
    const node = this.#sample(action, this.db);
    const plain = (this.#plainOutlines[action] ??= outlineOf(this.#sample(action, this.#plain)));
    const isExtended = outlineOf(node) !== plain;
    if (isExtended && action === "read")
      this.#refuse("adds conditions to reads of", "State them as `rows` instead.");
    if (isExtended) {
      this.#refuse(
        `adds conditions or values to each ${action} of`,
        "State them as `rows` or `write: { set }`, and give `table` a Kysely instance without that plugin.",
      );
    }
    if (tableIn(node[TABLE_PARTS[action]]) !== this.#table)
      this.#refuse("chooses another schema or table for", "Use the `choose` of `database()` instead.");
  }

  #sample(action: Action, db: Kysely<Untyped>): Members {
    return { ...SAMPLES[action](db, this.name).toOperationNode() };
  }

  #refuse(what: string, fix: string): never {
    throw new SerigraphError(`A Kysely plugin ${what} "${this.name}". ${fix}`);
  }
}

/** The condition, and how many members each other part has. */
function outlineOf(node: Members): string {
  return JSON.stringify([node.where, LIST_PARTS.map((part) => [node[part] ?? []].flat().length)]);
}

/** A `from` part holds a list of tables, and the other parts one. */
function tableIn(part: unknown): string {
  return JSON.stringify((part as { froms?: unknown }).froms ?? [part]);
}
