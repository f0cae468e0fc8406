import { ROUTE_OPTIONS, type RouteOptions } from "../declare/route.js";
import type { Place, Problems } from "../errors/problems.js";
import { checkFunctions } from "./field-common.js";
import type { Model } from "./model.js";
import { checkRenderOptions } from "./models.js";

export function checkRoute(
  place: Place,
  options: RouteOptions,
  own: readonly string[],
  problems: Problems,
): void {
  problems.checkOptions(place, options, [...ROUTE_OPTIONS, ...own]);
  checkFunctions(place, options, ["scope"], problems);
  checkRenderOptions(place, options, problems);
}

export function trimSlashes(path: string): string {
  return path.split("/").filter(Boolean).join("/");
}

/** A resource whose source can only look records up has no list. */
export function canList({ source }: Model): boolean {
  return source !== undefined && source.lacks?.([]) === undefined;
}

export function canLookUp({ source, idColumns }: Model): boolean {
  return (
    idColumns.length > 0 &&
    source !== undefined &&
    source.lacks?.(idColumns.map(({ name }) => name)) === undefined
  );
}
