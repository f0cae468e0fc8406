import { groupBy } from "../../util/lists.js";
import { literal } from "../project/code.js";
import { listUpTo } from "../terminal.js";
import { type Sampler, STATEMENT_SECONDS } from "./introspect/sampler.js";
import { unlinkedColumns } from "./plan/links.js";
import type { Plan } from "./plan/plan.js";
import { type Table, UNLINKED_REASONS } from "./schema.js";

// What `init` says about its decisions. Lists are cut short, since the serializers have a comment for each item.

const MAX_LISTED = 8;

const list = (items: readonly string[]): string => listUpTo(items, MAX_LISTED);
const columnLabel = (table: Table, column: string): string => literal(`${table.name}.${column}`);
const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function sampleNotes(tables: readonly Table[], { partial, failed }: Sampler): string[] {
  const among = (references: ReadonlySet<string>): string[] =>
    tables.flatMap(({ reference }) => (references.has(reference) ? literal(reference) : [])).sort();
  const unread = among(failed);
  const sampled = among(partial).filter((name) => !unread.includes(name));
  return [
    sampled.length > 0 &&
      `Only a sample of the rows was read from ${list(sampled)}. Their types, secrets and inferred associations rest on it.`,
    unread.length > 0 &&
      `No sample could be read within ${STATEMENT_SECONDS} seconds from ${list(unread)}. ` +
        "Their declared types are trusted, and secrets and associations are found by name alone.",
  ].filter((note) => note !== false);
}

/** One note for each reason why a column that is named like a key has no association. */
export function unlinkedNotes({ serializers }: Plan): string[] {
  const unlinked = serializers.flatMap((each) =>
    unlinkedColumns(each).map((column) => ({ label: columnLabel(each.table, column.name), column })),
  );
  return Array.from(
    groupBy(unlinked, ({ column }) => column.unlinkedReason),
    ([reason, group]) => {
      const names = list(group.map(({ label }) => label));
      if (reason === "someTypes") return `Only some rows are linked by ${names}. ${UNLINKED_REASONS[reason]}`;
      const advice = reason ? UNLINKED_REASONS[reason] : "Add a `belongsTo` where one points at a table.";
      return `No foreign key links ${names}. ${advice}`;
    },
  );
}

export function writeNotes({ serializers }: Plan): string[] {
  const notes = serializers.flatMap(({ name, writes }) => (writes?.note ? { name, note: writes.note } : []));
  const others = notes.slice(MAX_LISTED).map(({ name }) => name);
  return [
    ...notes.slice(0, MAX_LISTED).map(({ name, note }) => `${name}: ${note}`),
    ...(others.length > 0 ? [`Writes are also limited for ${list(others)}. Their serializers say why.`] : []),
  ];
}

export function inferenceSummary({ serializers }: Plan): string[] {
  const inferred = serializers.flatMap(({ table, associations }) =>
    associations.filter(({ inferredFrom }) => inferredFrom).map((association) => ({ table, ...association })),
  );
  if (inferred.length === 0) return [];
  const owned = inferred.filter(({ kind }) => kind === "belongsTo");
  const plain = owned.filter(({ polymorphic }) => !polymorphic);
  const keys = (basis: string): string[] =>
    plain
      .filter(({ inferredFrom }) => inferredFrom === basis)
      .map(({ table, foreignKey, target }) => `${columnLabel(table, foreignKey[0]!)} to ${target.name}`);
  const pairs = owned.flatMap(({ table, foreignKey, polymorphic }) =>
    polymorphic ? columnLabel(table, foreignKey[0]!) : [],
  );
  const idLists = inferred.flatMap(({ table, foreignKey, target, isIdList }) =>
    isIdList ? `${columnLabel(table, foreignKey[0]!)} to ${target.name}` : [],
  );
  const joinTables = new Set(
    inferred.flatMap(({ through }) => (through ? literal(through.table.reference) : [])),
  );
  const line = (items: readonly string[], noun: string, detail = ""): string[] =>
    items.length > 0 ? [`Inferred ${counted(items.length, noun)}${detail}: ${list(items)}.`] : [];
  return [
    ...line(keys("sample"), "foreign key", " from names and sampled values"),
    ...line(keys("name"), "foreign key", " from names alone, with no values to check"),
    ...line(pairs, "polymorphic key"),
    ...line(idLists, "id array"),
    ...line([...joinTables], "join table"),
    'A comment marks each association as "Inferred". To use only declared foreign keys, pass --no-infer.',
  ];
}

export function untypedNotes({ serializers }: Plan): string[] {
  const names = serializers.flatMap(
    ({ table }) => table.orm?.untypedColumns.map(({ name }) => columnLabel(table, name)) ?? [],
  );
  return names.length > 0
    ? [`Left out, as the schema does not say what their values are: ${list(names)}.`]
    : [];
}

/** This list is never cut short, since each name in it is data that the API lacks. */
export function secretsSummary({ serializers }: Plan): string[] {
  const names = serializers.flatMap(({ table, secrets }) => secrets.map((name) => columnLabel(table, name)));
  return names.length > 0 ? [`Left out, as they look like secrets: ${names.join(", ")}.`] : [];
}
