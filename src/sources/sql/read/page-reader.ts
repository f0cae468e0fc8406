import type { Members } from "../../../util/objects.js";
import type { Codec } from "../dialects/codec.js";
import { areDistinct } from "../query/distinct-values.js";
import { seeksEachKey } from "../query/index-match.js";
import { usefulShortcuts } from "../query/index-ranges.js";
import type { Output, Select, Shortcuts } from "../query/tree.js";

/** Runs a query, and gives one list of rows for each key of its `match`, or one in all. */
export type ReadLists = (query: Select) => Promise<Members[][]>;

const FIRST_KEY = "sg:first";

/**
 * Reads the page of each list. Where no index has the whole order, it first reads what the index gives cheaply.
 * That usually turns out to be the page, and otherwise tells a second statement where the page ends.
 */
export async function readPages(query: Select, codec: Codec, read: ReadLists): Promise<Members[][]> {
  const { skipsNulls, ignoresTies } = usefulShortcuts(query);
  const isBatch = query.match !== undefined && query.match.keys.length !== 1;
  if (!(skipsNulls || ignoresTies) || (isBatch && !seeksEachKey(query))) return read(query);
  const pages = ignoresTies
    ? await readIgnoringTies(query, { skipsNulls }, codec, read)
    : await read(withShortcuts(query, { skipsNulls }));
  const { limit, maxRows } = query.range!;
  const mayLackNulls = skipsNulls && pages?.some(({ length }) => length < Math.min(limit!, maxRows));
  return pages && !mayLackNulls ? pages : read(query);
}

/** Gives nothing if rows went between its two statements. */
async function readIgnoringTies(
  query: Select,
  shortcuts: Shortcuts,
  { decodePosition }: Codec,
  read: ReadLists,
): Promise<Members[][] | undefined> {
  const { match, after, range, order } = query;
  const keys = match?.keys ?? [undefined];
  // A row on either side of the page shows whether a tie crosses its edge.
  const before = Math.min(range!.offset, 1);
  const outputs: Output[] = [
    ...query.outputs,
    { name: FIRST_KEY, expression: { kind: "position", of: order![0]! } },
  ];
  const found = await read({
    ...query,
    outputs,
    range: {
      offset: range!.offset - before,
      limit: before + range!.limit! + 1,
      maxRows: range!.maxRows + 2 * keys.length,
      shortcuts: { ...shortcuts, ignoresTies: true },
    },
  });
  const pages = found.map((rows) => rows.slice(before, before + range!.limit!));

  // The nulls are read in the whole order, and so are the cursor's ties where they are a range of their own.
  const inOrder = query.from.table.table.planner.seeksBy === "alternatives" ? null : after?.[0];
  const valuesIn = (rows: readonly Members[]): unknown[] =>
    rows.map((row) => decodePosition(row[FIRST_KEY])).filter((value) => value !== null && value !== inOrder);
  const tied = [...keys.keys()].filter(
    (at) => valuesIn(pages[at]!).length > 0 && !areDistinct(valuesIn(found[at]!)),
  );
  if (tied.length === 0) return pages;

  const lastValues = new Map(tied.map((at) => [keys[at], valuesIn(pages[at]!).at(-1)]));
  const narrowed = { ...query, outputs, match: match && { ...match, keys: [...lastValues.keys()] } };
  const exact = await read(withShortcuts(narrowed, { ...shortcuts, lastValues }));
  for (const [index, at] of tied.entries()) {
    if (valuesIn(exact[index]!).length < valuesIn(pages[at]!).length) return undefined;
    pages[at] = exact[index]!;
  }
  return pages;
}

function withShortcuts(query: Select, shortcuts: Shortcuts): Select {
  return { ...query, range: { ...query.range!, shortcuts } };
}
