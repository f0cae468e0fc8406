import { HOT_RUNS } from "../harness/verify.js";
import type { Operation } from "../servers/load.js";
import { Dice } from "../workloads/dice.js";
import { type Model, ROW_COUNT, targetsOf } from "./models.js";
import { isSortable } from "./serializers.js";

const ADAPTERS = ["attributes", "json_api", "json", "attributes", "json_api", "embed"];
const INCLUDES = [
  "owner",
  "parts",
  "origin,notes",
  "parts.origin",
  "owner.notes",
  "notes.owner,parts",
  "origin",
];

export const adapterOf = ({ index }: Model): string => ADAPTERS[index % ADAPTERS.length]!;

/** A GraphQL operation, or else a model's records in its adapter: the one with this id, or all. */
export type Request = { readonly runs: number } & (
  | { readonly operation: Operation }
  | { readonly model: number; readonly id: number | undefined; readonly include: string }
);

function selection(dice: Dice, model: Model, models: readonly Model[], depth: number): string {
  const attributes = model.attributes
    .filter(() => !dice.oneIn(4))
    .map(({ name, kind }) => (kind === "object" ? `${name} { city floor }` : name));
  const associations = Object.entries(targetsOf(model, models))
    .filter(() => dice.below(5) < depth)
    .map(([name, target]) => `${name} ${selection(dice, target, models, depth - 1)}`);
  const extra = dice.pick(["", "", "", "__typename", "key: id"]);
  return `{ id ${[extra, ...attributes, ...associations].join(" ")} }`;
}

function operationFor(dice: Dice, model: Model, models: readonly Model[]): Operation {
  const fields = selection(dice, model, models, 2);
  if (dice.oneIn(3))
    return {
      query: `query ($id: ID!) { ${model.name}(id: $id) ${fields} }`,
      variables: { id: 3 + dice.below(9) },
    };
  const sortable = model.attributes.find(isSortable);
  const sort = sortable && dice.oneIn(2) ? `, sort: [{ ${sortable.name}: DESC }]` : "";
  return { query: `{ ${model.name}s(limit: ${3 + dice.below(ROW_COUNT)}${sort}) ${fields} }` };
}

/** Two requests for each model. As in an application, most are rare, and some run often enough to be compiled. */
export function createRequests(models: readonly Model[]): Request[] {
  const dice = new Dice();
  const runs = (): number => (dice.oneIn(5) ? HOT_RUNS : 3);
  return models.flatMap((model) => [
    { runs: runs(), operation: operationFor(dice, model, models) },
    {
      runs: runs(),
      model: model.index,
      id: dice.oneIn(3) ? 3 + dice.below(9) : undefined,
      include: dice.pick(INCLUDES),
    },
  ]);
}
