import type { HttpRequest } from "../http/message.js";
import { escapePath } from "../http/path.js";
import { trimSlashes } from "../model/routes.js";
import type { GatewayOptions } from "./options.js";

/** A request's path, split where the gateway's routes begin. */
export interface RouteLocation {
  /** The mount path, the base path and any version. */
  readonly prefix: string;
  readonly path: string;
  /** The version that the path names. */
  readonly version?: string;
}

/** The base path as it appears in a URL: escaped, and either empty or with a leading slash. */
export function basePathOf(options: GatewayOptions): string {
  const basePath = trimSlashes(options.basePath ?? "");
  return basePath && escapePath(`/${basePath}`);
}

/**
 * Strips the base path and the version from `given`, a path without its query. Returns `undefined` outside
 * the base path.
 */
export function locate(
  { mountPath: mount = "" }: HttpRequest,
  given: string,
  basePath: string,
  versions: ReadonlyMap<string, unknown>,
): RouteLocation | undefined {
  const fullPath = mount + given;
  const prefix = isUnder(fullPath, mount + basePath) ? mount + basePath : basePath;
  if (!isUnder(fullPath, prefix)) return undefined;
  const path = fullPath.slice(prefix.length);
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
