import type { Place, Problems } from "../errors/problems.js";
import type { Order } from "../sources/contract/source.js";
import type { Model } from "./model.js";

/** An `order` option, over the columns of a model. */
export function resolveOrder(
  declared: Readonly<Record<string, string | undefined>> | undefined,
  model: Model,
  place: Place,
  problems: Problems,
): Order[] {
  return Object.entries(declared ?? {}).map(([name, direction]) => {
    problems.checkChoice(place, "order", direction, ["asc", "desc"]);
    return { path: [], column: model.column(name), descending: direction === "desc" };
  });
}

/** Every order ends in the primary key, so that ties fall the same way on every page. */
export function endingInKey(
  order: readonly Order[],
  model: Model,
  tieBreak = model.options.tieBreak,
): Order[] {
  const descending = tieBreak === "followSort" && order.at(-1)?.descending === true;
  const unused = model.key.filter(
    ({ name }) => !order.some(({ path, column }) => path.length === 0 && column.name === name),
  );
  return [...order, ...unused.map((column) => ({ path: [], column, descending }))];
}
