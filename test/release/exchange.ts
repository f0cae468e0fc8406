import type { Gateway } from "serigraph";

export interface Sent {
  /** The method and the path, such as `GET /posts`. */
  readonly route: string;
  /** `{etag}` in a value stands for the ETag of the response before. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: unknown;
  /** The error's message is the program's own, so it is compared. Serigraph's wording is not promised. */
  readonly ownMessage?: true;
  /** Text that the body must not have. Without this, a field that leaks would pass for an addition. */
  readonly withholds?: readonly string[];
}

export interface Answer {
  readonly status: number;
  readonly headers: Readonly<Record<string, unknown>>;
  readonly body?: any;
}

export interface Exchange {
  readonly request: Sent;
  /** Masked. */
  readonly response: Answer;
}

export const ORIGIN = "http://localhost";

/** Headers whose values are sets, to which a release may add. */
const SETS = ["vary", "allow", "cache-control"];

export async function send(gateway: Gateway, { route, headers, body }: Sent, etag = ""): Promise<Answer> {
  const [method, path] = route.split(" ");
  const given = Object.entries({
    ...(body !== undefined && { "content-type": "application/json" }),
    ...headers,
  });
  const response = await gateway.fetch(
    new Request(ORIGIN + path, {
      method,
      headers: given.map(([name, value]): [string, string] => [name, value.replace("{etag}", etag)]),
      body: JSON.stringify(body),
    }),
  );
  const kept = [...response.headers].filter(([name]) => name !== "content-length");
  return {
    status: response.status,
    headers: Object.fromEntries(kept.map(([name, value]) => [name, parseHeader(name, value)])),
    body: parseBody(await response.text(), response.headers.get("content-type") ?? ""),
  };
}

/** Sends the requests one after another, since a read may follow a write. */
export async function sendAll(gateway: Gateway, requests: readonly Sent[]): Promise<Exchange[]> {
  const exchanges: Exchange[] = [];
  let etag: string | undefined;
  for (const request of requests) {
    const answer = await send(gateway, request, etag);
    etag = answer.headers.etag as string | undefined;
    exchanges.push({ request, response: mask(answer, request) });
  }
  return exchanges;
}

/** Replaces what a later release may spell differently: cursors, ETags and the wording of errors. */
export function mask(answer: Answer, { ownMessage }: Pick<Sent, "ownMessage"> = {}): Answer {
  const visit = (value: unknown, key: string, inError: boolean): unknown => {
    if (Array.isArray(value)) return value.map((each) => visit(each, key, inError));
    if (typeof value === "object" && value !== null) {
      return Object.fromEntries(
        Object.entries(value).map(([name, each]) => [name, visit(each, name, inError || name === "errors")]),
      );
    }
    if (typeof value !== "string" || value === "") return value;
    if (["cursor", "startCursor", "endCursor"].includes(key)) return "<cursor>";
    if (key === "etag") return value.replace(/".+"/, "<etag>");
    if (inError && !ownMessage && ["message", "detail"].includes(key)) return "<message>";
    return value.replace(/(page%5B(?:after|before)%5D=)[^&]+/g, "$1<cursor>");
  };
  return visit(answer, "", answer.status >= 400) as Answer;
}

function parseHeader(name: string, value: string): unknown {
  if (SETS.includes(name)) return Object.fromEntries(value.split(/,\s*/).map((member) => [member, true]));
  if (name !== "link") return value;
  return Object.fromEntries(
    Array.from(value.matchAll(/<(.*?)>; rel="(.*?)"/g), ([, url, rel]) => [rel, url]),
  );
}

function parseBody(text: string, type: string): unknown {
  if (text === "") return undefined;
  if (!type.includes("ndjson")) return type.includes("json") ? JSON.parse(text) : text;
  const lines = text.trimEnd().split("\n");
  return lines.map((line) => JSON.parse(line));
}
