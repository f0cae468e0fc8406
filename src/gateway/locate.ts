import type { HttpRequest } from "../http/message.js";
import { escapePath } from "../http/path.js";
import { trimSlashes } from "../model/catalog.js";
import type { GatewayOptions } from "./options.js";

/** A request's path, split where the gateway's routes begin. */
export interface Location {
  /** The mount path, the base path and any version. */
  readonly prefix: string;
  readonly path: string;
  /** The version that the path names. */
  readonly version?: string;
}

/** The base path as a request spells it: empty, or with a leading slash. */
export function basePathOf(options: GatewayOptions): string {
  const basePath = trimSlashes(options.basePath ?? "");
  return basePath && escapePath(`/${basePath}`);
}

/** Takes the base path and the version off `given`, a path without its query. Outside the base path there is no location. */
export function locate(
  { mountPath: mount = "" }: HttpRequest,
  given: string,
  basePath: string,
  versions: ReadonlyMap<string, unknown>,
): Location | undefined {
  const whole = mount + given;
  const prefix = isUnder(whole, mount + basePath) ? mount + basePath : basePath;
  if (!isUnder(whole, prefix)) return undefined;
  const path = whole.slice(prefix.length);
  const version = versions.size === 0 ? "" : (path.split("/", 2)[1] ?? "");
  return versions.has(version)
    ? { prefix: `${prefix}/${version}`, path: path.slice(version.length + 1), version }
    : { prefix, path };
}

function isUnder(path: string, prefix: string): boolean {
  return path.startsWith(prefix) && (path.length === prefix.length || path[prefix.length] === "/");
}

export function isGraphQLPath(path: string): boolean {
  return path === "/graphql" || path === "/graphql/";
}
