import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseMediaType } from "../../../http/media-type.js";
import { codeOf, CommandError } from "../../terminal.js";
import {
  addHeaderLine,
  basicAuthorizationOf,
  type HeaderMap,
  isWrite,
  type ReplayRequest,
  targetOf,
} from "../request.js";

// One request a line, or the `.http` files of editors' REST clients. No message quotes a line, which may hold a token.

const REQUEST =
  /^(?:(GET|HEAD|OPTIONS|POST|PUT|PATCH|DELETE)\s+)?((?=\/|https?:\/\/|\{\{)(?:\{\{[^{}]*\}\}|(?!\{\{)\S)+)(?:\s+HTTP\/[\d.]+)?(?:\s+#.*)?$/i;
const COMMENT = /^(?:#|\/\/)/;
const VARIABLE = /^@([\w.-]+)\s*=\s*(.*)$/;
const SEPARATOR = /^###/;
const FILE = /^<\s+(\S.*)$/;

export const REQUEST_SYNTAX = "Write a request as `/path`, `GET /path` or a URL, with %20 for a space.";

export function isBlankOrComment(line: string): boolean {
  return line.trim() === "" || COMMENT.test(line.trim());
}

export function startsList(line: string): boolean {
  return matchRequest(line) !== undefined || VARIABLE.test(line.trim());
}

function matchRequest(line: string): { method: string; url: string } | undefined {
  const [, method = "GET", url] = REQUEST.exec(line.trim()) ?? [];
  return url === undefined ? undefined : { method: method.toUpperCase(), url };
}

export interface ListOptions {
  /** For the requests that have none of the same name. */
  readonly headers: HeaderMap;
  /** Where the files of `< ./name` are. */
  readonly folder: string;
}

export function readList(lines: readonly string[], name: string, options: ListOptions): ReplayRequest[] {
  return new ListReader(lines, name, options).read();
}

class ListReader {
  readonly #variables = new Map<string, string>();
  /** How many lines have been taken, and so the number of the last one. */
  #taken = 0;

  constructor(
    private readonly lines: readonly string[],
    private readonly name: string,
    private readonly options: ListOptions,
  ) {}

  read(): ReplayRequest[] {
    const requests: ReplayRequest[] = [];
    while (this.#next !== undefined) {
      const line = this.#take().trim();
      if (isBlankOrComment(line)) continue;
      const [, variable, value = ""] = VARIABLE.exec(line) ?? [];
      if (variable === undefined) requests.push(this.#request(line));
      else this.#variables.set(variable, this.#expand(value));
    }
    return requests;
  }

  get #next(): string | undefined {
    return this.lines[this.#taken];
  }

  #take(): string {
    const line = this.lines[this.#taken++]!;
    if (line.includes("\uFFFD")) this.#fail("This line is not in UTF-8. Save the file in that encoding.");
    return line;
  }

  #request(line: string): ReplayRequest {
    const place = `${this.name}:${this.#taken}`;
    const { method, url: written } =
      matchRequest(line) ??
      this.#fail(
        `This line is not a request. ${REQUEST_SYNTAX} A body needs a Content-Type header and a blank line before it.`,
      );
    let url = this.#expand(written);
    while (/^\s*[?&]/.test(this.#next ?? "")) url += this.#expand(this.#take().trim());
    const target = targetOf(url) ?? this.#fail(`This URL has no path. ${REQUEST_SYNTAX}`);
    const own = this.#headers();
    const basic = basicAuthorizationOf(url);
    if (basic !== undefined && !own.has("authorization")) own.set("authorization", basic);
    const headers = own.size === 0 ? this.options.headers : new Map([...this.options.headers, ...own]);
    const contentType = headers.get("content-type");
    const body = contentType !== undefined && isWrite({ method }) ? this.#body(contentType) : undefined;
    return { method, target, headers, body, place };
  }

  #headers(): Map<string, string> {
    const headers = new Map<string, string>();
    for (let line = this.#next?.trim(); line && !SEPARATOR.test(line); line = this.#next?.trim()) {
      if (!COMMENT.test(line) && startsList(line)) break;
      this.#take();
      if (COMMENT.test(line)) continue;
      if (/^(?:[a-z]+\s+)?(?:https?:)?\//i.test(line))
        this.#fail(`This line is not a request. ${REQUEST_SYNTAX}`);
      if (!addHeaderLine(headers, this.#expand(line)))
        this.#fail(
          "This line is neither a request nor a header. Write `GET /path` or `Name: value`. A body needs a blank line before it.",
        );
    }
    return headers;
  }

  #body(contentType: string): Buffer | undefined {
    const { type, parameters } = parseMediaType(contentType);
    const isForm = type === "application/x-www-form-urlencoded";
    const isMultipart = type.startsWith("multipart/");
    // No line of JSON or of a form looks like a request or a comment, so they need no `###` after them.
    const endsItself = isForm || type.endsWith("json");
    const lastBoundary = isMultipart ? `--${parameters.get("boundary")}--` : undefined;
    const parts: Buffer[] = [];
    for (let line = this.#next; line !== undefined && !SEPARATOR.test(line); line = this.#next) {
      const text = line.trim();
      // A variable alone on its line is a body.
      const isRequest = startsList(text) && !text.startsWith("{{");
      if (endsItself ? isRequest || COMMENT.test(text) : isRequest && parts.length === 0) break;
      this.#take();
      if (text === "" && parts.length === 0) continue;
      const file = FILE.exec(line.trimEnd())?.[1];
      parts.push(file === undefined ? Buffer.from(this.#expand(isForm ? text : line)) : this.#file(file));
      if (text === lastBoundary) break;
    }
    while (parts.at(-1)?.length === 0) parts.pop();
    if (parts.length === 0) return undefined;
    const lineBreak = Buffer.from(isMultipart ? "\r\n" : isForm ? "" : "\n");
    const joined = parts.flatMap((part) => [part, lineBreak]);
    return Buffer.concat(isMultipart ? joined : joined.slice(0, -1));
  }

  #file(name: string): Buffer {
    try {
      return readFileSync(resolve(this.options.folder, name));
    } catch (error) {
      this.#fail(`The file ${name} cannot be read (${String(codeOf(error))}).`);
    }
  }

  #expand(text: string): string {
    return text.replace(
      /\{\{\s*(\$processEnv\s+)?(\$?[\w.-]+)\s*\}\}/g,
      (_, fromEnvironment: string | undefined, name: string) =>
        fromEnvironment
          ? (process.env[name] ?? this.#fail(`The environment variable ${name} is not set.`))
          : (this.#variables.get(name) ??
            this.#fail(`{{${name}}} is not defined. Put \`@${name} = value\` above this line.`)),
    );
  }

  #fail(message: string): never {
    throw new CommandError(`${this.name}:${this.#taken}: ${message}`);
  }
}
