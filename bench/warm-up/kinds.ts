import type { Dice } from "../workloads/dice.js";

const ENDINGS = ["", "", "", "", ' "quoted"\n', " café", " 日本 🙂"];

/** Each kind of column: its type in PostgreSQL, and how to make a value of it. */
export const KINDS = {
  word: { sql: "varchar(40)", value: (dice) => dice.words(1) },
  text: { sql: "text", value: (dice) => dice.words(1 + dice.below(40)) + dice.pick(ENDINGS) },
  integer: { sql: "integer", value: (dice) => dice.below(10 ** (1 + dice.below(9))) - 5 },
  float: { sql: "double precision", value: (dice) => dice.below(1_000_000) / dice.pick([1, 7, 100]) },
  boolean: { sql: "boolean", value: (dice) => dice.oneIn(2) },
  timestamp: { sql: "timestamptz", value: (dice) => dice.date() },
  date: { sql: "date", value: (dice) => dice.date().toISOString().slice(0, 10) },
  decimal: { sql: "numeric(10, 2)", value: (dice) => (dice.below(1_000_000) / 100).toFixed(2) },
  bigint: { sql: "bigint", value: (dice) => 2n ** 53n + BigInt(dice.below(1000)) },
  uuid: { sql: "uuid", value: (dice) => `${1e7 + dice.below(9e7)}-0000-4000-8000-${1e11 + dice.below(1e9)}` },
  enum: { sql: "text", value: (dice) => dice.pick(["draft", "active", "closed"]) },
  list: { sql: "jsonb", value: (dice) => dice.words(1 + dice.below(3)).split(" ") },
  object: { sql: "jsonb", value: (dice) => ({ city: dice.words(1), floor: dice.below(9) }) },
  json: { sql: "jsonb", value: (dice) => ({ [dice.words(1)]: [dice.below(99), dice.words(2), null] }) },
} satisfies Record<string, { sql: string; value: (dice: Dice) => unknown }>;

export type Kind = keyof typeof KINDS;
