import { Inflector } from "../../../naming/inflector.js";
import { groupBy } from "../../../util/lists.js";
import { plural, singular, wordsOf } from "../../project/words.js";
import type { Table } from "../schema.js";

const inflector = new Inflector();

/** Plurals that Rails lacks, and that applications add to its inflections. */
const OTHER_PLURALS: readonly (readonly [RegExp, string])[] = [
  [/$/, "s"],
  [/$/, "es"],
  [/on$/, "a"],
  [/us$/, "i"],
  [/us$/, "ora"],
  [/a$/, "ae"],
  [/fe?$/, "ves"],
  [/[ei]x$/, "ices"],
  [/oo(?=(th|t|se)$)/, "ee"],
];

/** Finds tables by the singular that a column or a class name uses for them. */
export class TableIndex {
  readonly #byName: ReadonlyMap<string, Table[]>;

  constructor(tables: readonly Table[]) {
    this.#byName = groupBy(
      tables.filter(({ isView }) => !isView),
      ({ name }) => wordsOf(name, "?").join(""),
    );
  }

  /** The table for words such as "chat message", as seen from the table `near`. */
  find(words: readonly string[], near: Table): Table | undefined {
    const name = words.join("");
    if (name === "" || name.includes("?")) return undefined;
    const spellings = [
      plural(words).join(""),
      name,
      ...OTHER_PLURALS.map(([ending, replacement]) => name.replace(ending, replacement)),
    ];
    const found = [...new Set(spellings)].flatMap((each) => this.#byName.get(each) ?? []);
    return (
      found.find(({ schema }) => schema === near.schema) ??
      found.find(({ schema }) => schema === undefined) ??
      (found.length === 1 ? found[0] : undefined)
    );
  }

  /** Tries the words under each prefix of `near`, longest first: `blob` is `active_storage_blobs` there. */
  findInNamespace(words: readonly string[], near: Table): Table[] {
    const own = wordsOf(near.name, "?");
    const prefixes = [
      singular(own),
      own.with(-1, inflector.singular(own.at(-1)!)),
      ...own.slice(1).map((_, index) => own.slice(0, -1 - index)),
    ];
    return prefixes.flatMap((prefix) => this.find([...prefix, ...words], near) ?? []);
  }

  /** The table of a class such as `Chat::Message` or `App\Models\Post`: with its modules, or else with fewer. */
  findForClass(name: string, near: Table): Table | undefined {
    if (!/^[A-Za-z][\w:\\.]*$/.test(name)) return undefined;
    const parts = name.split(/[:\\.]+/);
    return parts
      .map((_, index) => this.find(wordsOf(parts.slice(index).join("_"), "?"), near))
      .find((table) => table !== undefined);
  }
}
