import { expect, it } from "vitest";
import {
  bind,
  combine,
  FALSE,
  joinSql,
  raw,
  render,
  sql,
} from "../../../../../src/sources/sql/dialects/sql.js";

const numbered = (piece: Parameters<typeof render>[0]) =>
  render(piece, (value, position) => [`$${position}`, value]);

it("numbers values in the order of the text, each time that a piece is used", () => {
  const [late, early] = [bind("$1 ?"), bind(null)];
  expect(numbered(sql`${early} < a and a in (${joinSql([late, late])})`)).toEqual({
    sql: "$1 < a and a in ($2, $3)",
    parameters: [null, "$1 ?", "$1 ?"],
  });
});

it("joins no pieces to nothing", () => {
  expect(numbered(joinSql([])).sql).toBe("");
});

it("leaves out the conditions that decide nothing", () => {
  expect(numbered(combine("or", [FALSE, raw("a"), FALSE])).sql).toBe("a");
  expect(numbered(combine("and", [FALSE, raw("a")])).sql).toBe("(1 = 0 and a)");
});
