import { ROUTE_OPTIONS, type RouteOptions } from "../declare/route.js";
import type { Place, Problems } from "../errors/problems.js";
import type { RenameKey } from "../naming/case.js";
import type { Inflections } from "../naming/inflector.js";
import { checkFunctions } from "./field-common.js";
import type { Model } from "./model.js";
import { checkRenderOptions } from "./models.js";
import { checkRestOptions, type RouteSettings } from "./route-settings.js";

export function checkRoute(
  place: Place,
  options: RouteOptions,
  own: readonly string[],
  problems: Problems,
): void {
  problems.checkOptions(place, options, [...ROUTE_OPTIONS, ...own]);
  checkFunctions(place, options, ["scope"], problems);
  checkRenderOptions(place, options, problems);
  checkRestOptions(place, options, problems);
}

/** What a version of the API sets for all of its routes. */
export interface RouteDefaults {
  readonly inflections: Inflections | undefined;
  /** Makes a path of a name. */
  readonly pathOf: RenameKey;
  readonly rest: RouteSettings;
}

export function checkStatus(place: Place, status: unknown, problems: Problems): void {
  if (status === undefined || [200, 201, 202, 203, 204].includes(status as number)) return;
  const fix = "Use 200 to 204. For an error, throw a `RequestError`.";
  problems.add(place, `\`status\` cannot be ${JSON.stringify(status)}.`, fix);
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
