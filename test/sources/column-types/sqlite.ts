import { t } from "serigraph";
import { type Case, converted, DAYS, DOCUMENTS, shownAs, text, TIMES } from "./case.js";

/** SQLite has no catalog of types: a column's name for its type only chooses one of five affinities. */
export const SQLITE_CASES: readonly Case[] = [
  shownAs(t.bigint, "integer", ["-9223372036854775808", "9007199254740993"], "9223372036854775809"),
  shownAs(t.number, "int unsigned", [1.5, 2]),
  // SQLite 3.49 misreads the literal 1.5e300.
  converted(t.float, "real", {
    "0.30000000000000004": 0.30000000000000004,
    [`${1.5e300 / 2 ** 945} * power(2, 945)`]: 1.5e300,
  }),
  shownAs(t.bigint, "real", ["-3", "4"], "9007199254740993"),
  shownAs(t.decimal, "numeric(30, 2)", ["-0.1", "9007199254740993"], "1234567890123456789012.10"),
  shownAs(t.decimal, "money", ["9.5", "10"], "0.12345678901234567891"),
  shownAs(t.decimal, "text", ["9.50", "1234567890123456789012.10"]),
  text("varchar(3)", ["", "007", "abcd"]),
  text("time", ["09:00", "10:00"], "12"),
  converted(t.bytes, "blob", { "x''": "", "x'005c27'": "AFwn" }),
  converted(t.boolean, "boolean", { "0": false, "1": true }),
  shownAs(t.date, "date", DAYS),
  converted(t.timestamp, "datetime", TIMES),
  converted(t.json, "text", DOCUMENTS),
];
