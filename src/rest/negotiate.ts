import { JSON_API } from "../adapters/json-api/json-api.js";
import type { Layout } from "../adapters/layout.js";
import type { AdapterRegistry } from "../adapters/registry.js";
import { RequestError } from "../errors/errors.js";
import { type MediaType, parseAccept, parseMediaType } from "../http/media-type.js";
import type { Exchange } from "../http/message.js";

export const NDJSON = "application/x-ndjson";

const ANY_JSON = ["application/json", "application/*", "*/*"];

/** What the `Accept` header asks for, if it is more than any JSON. */
export function negotiate(
  { request, versionParameter }: Exchange,
  adapters: AdapterRegistry,
  canExport: boolean,
  isLenient: boolean,
): Layout | typeof NDJSON | undefined {
  checkContentType(request.header("content-type"));
  const header = request.header("accept");
  if (header === undefined || ANY_JSON.includes(header)) return undefined;
  const all = parseAccept(header);
  const accepted = all.filter((range) => range.type !== JSON_API || isPlainJsonApi(range, versionParameter));
  // https://jsonapi.org/format/1.1/#content-negotiation-servers
  if (
    !isLenient &&
    all.some(({ type }) => type === JSON_API) &&
    !accepted.some(({ type }) => type === JSON_API)
  ) {
    throw notAcceptable(
      `${JSON_API} can be accepted only with a profile, and with no extension or other parameter.`,
    );
  }
  const anyJson = accepted.find(({ type }) => ANY_JSON.includes(type));
  for (const { type, quality } of accepted) {
    if (anyJson && quality < anyJson.quality) break;
    if (type === NDJSON && canExport) return NDJSON;
    const layout = ANY_JSON.includes(type)
      ? undefined
      : adapters.layouts.find(({ mediaType }) => mediaType.toLowerCase() === type);
    if (layout) return layout;
  }
  if (anyJson || isLenient || all.length === 0) return undefined;
  const served = new Set([
    "application/json",
    ...adapters.layouts.map(({ mediaType }) => mediaType),
    ...(canExport ? [NDJSON] : []),
  ]);
  throw notAcceptable(`This route serves ${[...served].join(", ")}.`);
}

function checkContentType(header: string | undefined): void {
  const given = header === undefined ? undefined : parseMediaType(header);
  if (given?.type !== JSON_API || isPlainJsonApi(given)) return;
  const message = `${JSON_API} can be sent only with a profile, and with no extension or other parameter.`;
  throw new RequestError(message, { status: 415, header: "Content-Type" });
}

function isPlainJsonApi({ parameters }: MediaType, versionParameter?: string): boolean {
  return [...parameters].every(
    ([name, value]) =>
      name === "profile" || name === versionParameter || (name === "ext" && value.trim() === ""),
  );
}

function notAcceptable(message: string): RequestError {
  return new RequestError(message, { status: 406, header: "Accept" });
}
