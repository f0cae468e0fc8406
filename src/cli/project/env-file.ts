import { statSync } from "node:fs";
import { join } from "node:path";
import util from "node:util";
import { CommandError } from "../terminal.js";
import { readText } from "./layout.js";

export const ENV_FILE = ".env";

/** Node 20's parser takes an indented comment, or a line of spaces, for the start of the next name. */
export const BEFORE_NAME = /^(.*\n)*\s*(export )?/;

/** The variables in a folder's `.env`. A folder of that name, such as Python's, has none. */
export function readEnvFile(folder: string): NodeJS.Dict<string> {
  const path = join(folder, ENV_FILE);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return {};
  if (typeof util.parseEnv !== "function")
    throw new CommandError(`Reading ${path} needs Node 20.12 or later.`);
  const entries = Object.entries(util.parseEnv(readText(path)));
  return Object.fromEntries(entries.map(([name, value]) => [name.replace(BEFORE_NAME, ""), value]));
}
