import { isUtf8 } from "node:buffer";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { dash } from "../../naming/case.js";
import { isObject, type Members } from "../../util/objects.js";
import { CommandError, messageOf } from "../terminal.js";

/** The version of what `init` writes. A project of any earlier version must keep working. */
export const PROJECT_FORMAT = 2;
export const FORMAT_MARKER = "Serigraph project, format";

export const CONFIG_FILE = "serigraph.config.ts";
export const SERIALIZERS_FOLDER = "serializers";
export const BASE_SERIALIZER = "ApplicationSerializer";

/** `["Admin", "BankAccount"]` is in `serializers/admin/bank-account.ts`. */
export function serializerPath(names: readonly string[]): string {
  return `${posix.join(SERIALIZERS_FOLDER, ...names.map(dash))}.ts`;
}

/** How one file of the project imports another. */
export function specifier(from: string, to: string): string {
  const path = posix.relative(posix.dirname(from), to).replace(/\.([cm]?)ts$/, ".$1js");
  return path.startsWith("../") ? path : `./${path}`;
}

/** The file of this name in a folder or the nearest one above it. */
export function findUpwards(folder: string, name: string): string | undefined {
  if (existsSync(join(folder, name))) return join(folder, name);
  return dirname(folder) === folder ? undefined : findUpwards(dirname(folder), name);
}

/** The nearest package.json, or an empty object if there is none. */
export function readManifest(folder: string): Members {
  const path = findUpwards(folder, "package.json");
  if (path === undefined) return {};
  const text = readText(path);
  try {
    const manifest: unknown = JSON.parse(text);
    return isObject(manifest) ? manifest : {};
  } catch (error) {
    throw new CommandError(`${path} is not valid JSON: ${messageOf(error)}`, { cause: error });
  }
}

/** A file's text without its byte-order mark. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  if (!isUtf8(bytes)) throw new CommandError(`${path} is not in UTF-8. Save it in that encoding.`);
  return new TextDecoder().decode(bytes);
}
