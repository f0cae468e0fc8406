import { type Command, InvalidArgumentError } from "commander";
import { isHeaderName } from "../../sources/http/options.js";
import { configOption } from "../load-config.js";
import { collect, CommandError } from "../terminal.js";
import { parsePatterns, type PathPattern } from "./compare/json-path.js";
import { addHeaderLine, type HeaderMap } from "./request.js";
import { parseSkip, type Skip } from "./select-requests.js";

const MAX_CONCURRENCY = 256;
const MAX_TIMEOUT_SECONDS = 86_400;

export interface DiffOptions {
  readonly old: string;
  readonly new?: string;
  readonly config?: string;
  readonly header?: readonly string[];
  readonly writes?: boolean;
  readonly compareHeader?: readonly string[];
  readonly ignore?: readonly PathPattern[];
  readonly ignoreOrder?: readonly PathPattern[];
  readonly skip?: readonly Skip[];
  readonly host?: string;
  readonly concurrency: number;
  readonly timeout: number;
  readonly all?: boolean;
}

/** Commander quotes a value that it refuses, so those that may hold credentials are checked later. */
export function addOptions(command: Command): Command {
  return command
    .requiredOption("--old <url>", "the origin of the old server, such as http://localhost:3000")
    .option("--new <url>", "the origin of the new server (default: run the config)")
    .addOption(configOption())
    .option("-H, --header <header>", "a header for every request, as 'Name: value'; may be repeated", collect)
    .option("--writes", "send writes too, in order; each server needs its own copy of the database")
    .option(
      "--compare-header <names>",
      "response headers to compare too, such as Link,Total",
      gather(parseNames),
    )
    .option(
      "--ignore <paths>",
      "JSON to leave out, such as updated_at or 'posts[].meta'",
      gather(parsePatterns),
    )
    .option("--ignore-order <paths>", "JSON arrays whose order does not matter", gather(parsePatterns))
    .option(
      "--skip <path>",
      "requests to leave out, such as '/admin/*'; may be repeated",
      gather((text) => [parseSkip(text)]),
    )
    .option("--host <host>", "the host whose requests to take from a HAR file")
    .option("--concurrency <number>", "how many reads to send at a time", parseConcurrency, 4)
    .option("--timeout <seconds>", "how long to wait for each response", parseTimeout, 30)
    .option("--all", "show every route and field, however long the report gets");
}

export function parseOrigin(text: string, option: string): URL {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (!url) throw new CommandError(`${option} must be an http or https URL, such as http://localhost:3000.`);
  if (url.pathname !== "/" || url.search || url.hash)
    throw new CommandError(
      `${option} must be an origin, with no path or query. Each request has its whole path.`,
    );
  return url;
}

export function parseHeaders(given: readonly string[]): HeaderMap {
  const headers = new Map<string, string>();
  for (const [index, header] of given.entries())
    if (!addHeaderLine(headers, header))
      throw new CommandError(`Header ${index + 1} is not well formed. Write it as 'Name: value'.`);
  return headers;
}

function gather<Item>(parse: (text: string) => Item[]): (text: string, earlier?: readonly Item[]) => Item[] {
  return (text, earlier = []) => [...earlier, ...parse(text)];
}

function parseNames(text: string): string[] {
  const names = text.split(",").map((name) => name.trim().toLowerCase());
  if (names.every(isHeaderName)) return names;
  throw new CommandError("--compare-header takes the names of headers, such as Link,Total.");
}

function parseConcurrency(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_CONCURRENCY) return Number(text);
  throw new InvalidArgumentError(`Give a number from 1 to ${MAX_CONCURRENCY}.`);
}

function parseTimeout(text: string): number {
  if (Number(text) > 0 && Number(text) <= MAX_TIMEOUT_SECONDS) return Number(text);
  throw new InvalidArgumentError("Give a number of seconds, such as 30 or 0.5.");
}
