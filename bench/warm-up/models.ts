// The large schema as plain data, from which its serializers, tables and requests are made.
import { Dice } from "../workloads/dice.js";
import { type Kind, KINDS } from "./kinds.js";

const MODEL_COUNT = 200;
/** The first models are in PostgreSQL, if the benchmark has a database. */
export const TABLE_COUNT = 50;
export const ROW_COUNT = 12;

export type Row = Record<string, any>;

export interface Attribute {
  readonly name: string;
  readonly column: string;
  readonly kind: Kind;
  readonly isOptional: boolean;
  readonly style: "plain" | "computed" | "conditional" | "restricted";
}

export interface Model {
  readonly index: number;
  /** The name of its table and of its GraphQL root field. */
  readonly name: string;
  readonly attributes: readonly Attribute[];
  /** The column that points at the next model. */
  readonly ownerColumn: string;
  readonly rows: readonly Row[];
}

const USUAL_KINDS: Kind[] = ["word", "word", "text", "text", "integer", "integer", "boolean", "timestamp"];
const ALL_KINDS = [...USUAL_KINDS, ...(Object.keys(KINDS) as Kind[])];

function createAttribute(dice: Dice, position: number): Attribute {
  const word = dice.words(1);
  const kind = dice.pick(ALL_KINDS);
  const name = `${word}${kind[0]!.toUpperCase()}${kind.slice(1)}${position}`;
  return {
    name,
    column: dice.oneIn(2) ? name : `${word}_${kind}_${position}`,
    kind,
    isOptional: kind !== "json" && dice.oneIn(4),
    style: dice.oneIn(4) ? dice.pick(["computed", "computed", "conditional", "restricted"]) : "plain",
  };
}

function createModel(dice: Dice, index: number): Model {
  const attributes = Array.from({ length: 2 + dice.below(14) }, (_, at) => createAttribute(dice, at));
  const ownerColumn = `${dice.words(1)}_id`;
  const rows = Array.from({ length: ROW_COUNT }, (_, at) =>
    Object.fromEntries([
      ["id", at + 1],
      ...attributes.map(({ column, kind, isOptional }) => [
        column,
        isOptional && dice.oneIn(3) ? null : KINDS[kind].value(dice),
      ]),
      [ownerColumn, dice.oneIn(8) ? null : 1 + dice.below(ROW_COUNT)],
    ]),
  );
  return { index, name: `model${index}`, attributes, ownerColumn, rows };
}

export function createModels(): Model[] {
  const dice = new Dice();
  return Array.from({ length: MODEL_COUNT }, (_, index) => createModel(dice, index));
}

/** The target of each association. The models form a ring, so every one reaches every other. */
export function targetsOf({ index }: Model, models: readonly Model[]) {
  const at = (step: number): Model => models.at((index + step) % models.length)!;
  return { owner: at(1), parts: at(-1), origin: at(7), notes: at(-31) };
}
