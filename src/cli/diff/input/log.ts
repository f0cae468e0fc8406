import { stripVTControlCharacters } from "node:util";
import { isObject } from "../../../util/objects.js";
import { isWrite, type ReplayRequest, targetOf } from "../request.js";

interface LoggedRequest {
  readonly method: string;
  readonly url: string;
  readonly lacksQuery?: boolean;
}

// None is anchored, since tags, Ruby's Logger, syslog and Docker each put something in front.
const RAILS = /\bStarted ([A-Z]+) "(.*?)" for /;
const ACCESS_LOG = /"([A-Z]+) (\S+) HTTP\/[\d.]+" \d{3}\b/;
const KEY_VALUE = /\bmethod="?([A-Z]+)"? path=(?:"([^"]*)"|(\S+))/;
const REQUEST_LINE = /^([A-Z]+) (\S+) HTTP\/[\d.]+$/;

const FILTERED = /(?:\[|%5B)FILTERED(?:\]|%5D)/i;

/** The request on one line of a Rails, lograge or nginx log, if it has one. */
export function readLogLine(
  line: string,
  place: string,
  headers: ReplayRequest["headers"],
): ReplayRequest | undefined {
  const text = stripVTControlCharacters(line);
  const logged = inJson(text) ?? inText(text);
  if (!logged) return undefined;
  const { method, url, lacksQuery } = logged;
  const target = targetOf(url);
  return { method, target: target ?? "", headers, place, lacksQuery, skipped: reasonToSkip(method, target) };
}

function reasonToSkip(method: string, target: string | undefined): string | undefined {
  if (target === undefined) return "without a path";
  if (isWrite({ method })) return "to write, whose body the log lacks";
  return FILTERED.test(target) ? "with a [FILTERED] value" : undefined;
}

function inText(text: string): LoggedRequest | undefined {
  const started = RAILS.exec(text);
  if (started) return { method: started[1]!, url: started[2]! };
  const access = ACCESS_LOG.exec(text);
  // nginx logs a quote, a backslash or a byte outside ASCII as `\xHH`.
  if (access) return { method: access[1]!, url: access[2]!.replace(/\\x([\dA-F]{2})/gi, "%$1") };
  const pairs = KEY_VALUE.exec(text);
  if (!pairs) return undefined;
  const url = pairs[2] ?? pairs[3]!;
  return { method: pairs[1]!, url, lacksQuery: / controller=/.test(text) && !url.includes("?") };
}

/** Lograge's and nginx's JSON formats, and a line of text that a log collector has wrapped in JSON. */
function inJson(text: string): LoggedRequest | undefined {
  const start = text.indexOf('{"');
  if (start < 0 || !text.trimEnd().endsWith("}")) return undefined;
  let entry: unknown;
  try {
    entry = JSON.parse(text.slice(start));
  } catch {
    return undefined;
  }
  if (!isObject(entry)) return undefined;
  const first = (...names: string[]): string | undefined =>
    names.map((name) => entry[name]).find((value) => typeof value === "string");
  const requestLine = REQUEST_LINE.exec(first("request") ?? "");
  const method = requestLine?.[1] ?? first("method", "request_method");
  const url = requestLine?.[2] ?? first("request_uri", "path");
  if (method !== undefined && url !== undefined && /^[A-Z]+$/.test(method))
    return { method, url, lacksQuery: "controller" in entry && !url.includes("?") };
  const message = first("message", "msg", "log");
  return message === undefined ? undefined : (inJson(message) ?? inText(message));
}
