import type { Kysely } from "kysely";
import { SerigraphError } from "../../errors/errors.js";
import type { Members } from "../../json/json-value.js";
import type { Untyped } from "../context.js";
import type { WriteAction } from "../writer.js";

type Action = WriteAction | "read";

interface Sample {
  /** The statement as the plugins leave it. */
  readonly build: (db: Kysely<Untyped>, table: string) => object;
  /** How many members each part has, if no plugin adds any. */
  readonly parts: Readonly<Record<string, number>>;
  /** The part that names the table. */
  readonly tablePart: string;
}

const NO_CONDITIONS = { where: 0, joins: 0, with: 0 };

const SAMPLES: Readonly<Record<Action, Sample>> = {
  read: {
    build: (db, table) => db.selectFrom(table).selectAll().toOperationNode(),
    parts: { ...NO_CONDITIONS, selections: 1 },
    tablePart: "from",
  },
  create: {
    build: (db, table) => db.insertInto(table).values({ sample: null }).toOperationNode(),
    parts: { ...NO_CONDITIONS, columns: 1 },
    tablePart: "into",
  },
  update: {
    build: (db, table) => db.updateTable(table).set({ sample: null }).toOperationNode(),
    parts: { ...NO_CONDITIONS, updates: 1, from: 0 },
    tablePart: "table",
  },
  delete: {
    build: (db, table) => db.deleteFrom(table).toOperationNode(),
    parts: { ...NO_CONDITIONS, using: 0 },
    tablePart: "from",
  },
};

/**
 * Our statements are text, which Kysely's plugins never see. What a plugin does may depend on the request,
 * so each time they are shown a sample statement, and if they change more than its names, ours is not sent.
 */
export class PluginCheck {
  readonly #hasPlugins: boolean;
  readonly #table: string;

  constructor(
    private readonly db: Kysely<Untyped>,
    private readonly name: string,
  ) {
    this.#hasPlugins = db.getExecutor().plugins.length > 0;
    this.#table = tableIn((SAMPLES.read.build(db, name) as Members).from);
    this.check("read");
  }

  check(action: Action): void {
    if (!this.#hasPlugins) return;
    const { build, parts, tablePart } = SAMPLES[action];
    const node = build(this.db, this.name) as Members;
    const isExtended = Object.entries(parts).some(
      ([part, size]) => [node[part] ?? []].flat().length !== size,
    );
    if (isExtended && action === "read")
      this.#refuse("adds conditions to reads of", "State them as `rows` instead.");
    if (isExtended) {
      this.#refuse(
        `adds conditions or values to each ${action} of`,
        "State them as `rows` or `write: { set }`, and give `table` a Kysely instance without that plugin.",
      );
    }
    if (tableIn(node[tablePart]) !== this.#table)
      this.#refuse(
        "chooses another schema or table for",
        "Make a gateway for each, over `db.withSchema(…)`.",
      );
  }

  #refuse(what: string, fix: string): never {
    throw new SerigraphError(`A Kysely plugin ${what} "${this.name}". ${fix}`);
  }
}

/** A `from` part holds a list of tables, and the other parts one. */
function tableIn(part: unknown): string {
  return JSON.stringify((part as { froms?: unknown }).froms ?? [part]);
}
