import { parseMediaType } from "../../../http/media-type.js";
import { groupBy } from "../../../util/lists.js";
import { isList, isObject, type Members } from "../../../util/objects.js";
import { CommandError } from "../../terminal.js";
import { addHeader, type HeaderMap, type ReplayRequest, targetOf } from "../request.js";

// https://w3c.github.io/web-performance/specs/HAR/Overview.html

/** These came from the browser's cache and connection. With them, the servers would not send whole bodies. */
const DROPPED_HEADERS = /^(?::.*|host|accept-encoding|if-none-match|if-modified-since|if-range)$/i;

const ASSET_RESOURCE = /^(?:image|script|stylesheet|font|media|manifest|websocket|eventsource)$/;
const ASSET_TYPE = /^(?:image|font|audio|video)\/|^text\/(?:css|event-stream)$|javascript$/;

interface Entry {
  readonly request: Members;
  readonly method: string;
  readonly url: string;
  /** Absent for `data:`, `ws:` and the like. */
  readonly location: URL | undefined;
  readonly isAsset: boolean;
  readonly isJson: boolean;
}

export interface HarOptions {
  /** They replace the recorded ones, whose credentials may have expired. */
  readonly headers: HeaderMap;
  readonly host?: string | undefined;
}

export function readHar(text: string, name: string, { headers, host }: HarOptions): ReplayRequest[] {
  const entries = entriesOf(text, name);
  // A page calls other sites too, and their credentials are not for these servers.
  const chosen = host?.toLowerCase() ?? busiestHost(entries);
  return entries.map(({ request, method, url, location, isAsset }, index) => {
    const recorded = new Map<string, string>();
    for (const [key, value] of pairsOf(request.headers))
      if (!DROPPED_HEADERS.test(key)) addHeader(recorded, key, value);
    const posted = isObject(request.postData) ? request.postData : {};
    const body = bodyOf(posted);
    if (body && typeof posted.mimeType === "string" && !recorded.has("content-type"))
      addHeader(recorded, "content-type", posted.mimeType);
    let skipped: string | undefined;
    if (!location || isAsset) skipped = "for images, scripts and other assets";
    else if (chosen !== location.host && chosen !== location.hostname)
      skipped = `for hosts other than ${chosen} (see --host)`;
    else if (!isComplete(body, recorded, request)) skipped = "whose body the HAR file lacks";
    return {
      method,
      target: targetOf(url) ?? "",
      headers: new Map([...recorded, ...headers]),
      body,
      place: `${name}, entry ${index + 1}`,
      recordedOrigin: location?.origin,
      skipped,
    };
  });
}

function entriesOf(text: string, name: string): Entry[] {
  let har: unknown;
  try {
    har = JSON.parse(text);
  } catch {
    // The parser's message quotes the file, which holds cookies.
    throw new CommandError(`${name} starts like a HAR file, but is not valid JSON. It may be cut short.`);
  }
  const entries = memberOf(memberOf(har, "log"), "entries");
  if (!isList(entries)) throw new CommandError(`${name} is JSON, but not a HAR file: it has no log.entries.`);
  return entries.map((entry, index) => {
    const request = memberOf(entry, "request");
    const { method, url } = isObject(request) ? request : ({} as Members);
    if (
      !isObject(request) ||
      typeof url !== "string" ||
      typeof method !== "string" ||
      !/^[a-z-]+$/i.test(method)
    )
      throw new CommandError(`${name}, entry ${index + 1}: The request needs a method and a url.`);
    const mimeType = memberOf(memberOf(memberOf(entry, "response"), "content"), "mimeType");
    const { type } = parseMediaType(typeof mimeType === "string" ? mimeType : "");
    const resource = memberOf(entry, "_resourceType");
    return {
      request,
      method: method.toUpperCase(),
      url,
      location: /^https?:\/\//i.test(url) && URL.canParse(url) ? new URL(url) : undefined,
      isAsset: ASSET_TYPE.test(type) || (typeof resource === "string" && ASSET_RESOURCE.test(resource)),
      isJson: type.endsWith("json"),
    };
  });
}

/** The host that gave the most JSON responses, or else the most responses. */
function busiestHost(entries: readonly Entry[]): string | undefined {
  const calls = entries.filter(({ location, isAsset }) => location && !isAsset);
  const json = calls.filter(({ isJson }) => isJson);
  const hosts = groupBy(json.length > 0 ? json : calls, ({ location }) => location!.host);
  return [...hosts].sort(([, one], [, other]) => other.length - one.length)[0]?.[0];
}

function bodyOf({ text, params, mimeType }: Members): Buffer | undefined {
  if (typeof text === "string" && text !== "") return Buffer.from(text);
  const fields = pairsOf(params);
  const isForm = typeof mimeType === "string" && mimeType.includes("x-www-form-urlencoded");
  return isForm && fields.length > 0 ? Buffer.from(new URLSearchParams(fields).toString()) : undefined;
}

/** Browsers leave out the bytes of uploaded files, and large bodies altogether. */
function isComplete(body: Buffer | undefined, headers: HeaderMap, { bodySize }: Members): boolean {
  const isMultipart = /^multipart\//i.test(headers.get("content-type") ?? "");
  const length = headers.get("content-length");
  if (!body) return !isMultipart && !(Number(length ?? bodySize) > 0);
  if (!isMultipart) return true;
  return length === undefined ? !body.includes("filename=") : Number(length) === body.length;
}

function pairsOf(list: unknown): [string, string][] {
  return (isList(list) ? list : []).flatMap((each) => {
    const [name, value] = [memberOf(each, "name"), memberOf(each, "value")];
    return typeof name === "string" && typeof value === "string" ? [[name, value] as [string, string]] : [];
  });
}

function memberOf(value: unknown, key: string): unknown {
  return isObject(value) ? value[key] : undefined;
}
