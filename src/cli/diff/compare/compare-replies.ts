import { isUtf8 } from "node:buffer";
import { parseMediaType } from "../../../http/media-type.js";
import { parseExactly } from "../../../types/long-numbers.js";
import { t } from "../../../types/t.js";
import { nestsDeeperThan } from "../../../util/objects.js";
import { counted } from "../../doctor/finding.js";
import type { Reply } from "../client.js";
import { namesCredential } from "../redact.js";
import type { ReplayRequest } from "../request.js";
import { JsonComparison, type JsonRules } from "./compare-json.js";
import { commonLength, type Differences } from "./differences.js";
import { linksIn, normalUrl, withoutOrigin } from "./urls.js";

/** Deeper JSON is compared by its bytes, since the comparison recurses. */
const MAX_DEPTH = 200;

/** Of any other header, only a number is printed. */
const PRINTABLE_HEADER =
  /^(?:content-.*|access-control-.*|location|cache-control|vary|allow|expires|last-modified|x-content-type-options|x-frame-options|referrer-policy)$/;

export interface Rules extends JsonRules {
  /** In lower case. */
  readonly headers: readonly string[];
}

export function compareReplies(
  request: ReplayRequest,
  old: Reply,
  current: Reply,
  rules: Rules,
  found: Differences,
): void {
  // Everything else would differ too, for the same cause. Each pair of statuses is counted apart.
  if (old.status !== current.status) return found.add(`status: ${old.status} → ${current.status}`, "");

  // Rails' `head` names a media type for a body that it does not send.
  if (old.body.length + current.body.length > 0 || (request.method === "HEAD" && old.status === 200)) {
    const [before, after] = [mediaTypeOf(old), mediaTypeOf(current)];
    if (before !== after) found.addValues("media type", before, after);
  }
  const isRedirect = old.status >= 300 && old.status < 400;
  for (const name of new Set([...rules.headers, ...(isRedirect ? ["location"] : [])]))
    compareHeader(name, request, old, current, found);
  compareBodies(old, current, rules, found);
}

function mediaTypeOf({ headers }: Reply): string | undefined {
  const header = headers.get("content-type");
  return header && parseMediaType(header).type;
}

function compareHeader(
  name: string,
  { target }: ReplayRequest,
  old: Reply,
  current: Reply,
  found: Differences,
): void {
  if (old.headers.get(name) === current.headers.get(name)) return;
  if (name === "link") {
    const [before, after] = [old, current].map(({ headers, origin }) =>
      linksIn(headers.get(name) ?? "", origin + target),
    );
    for (const relation of new Set([...before!.keys(), ...after!.keys()]))
      if (before!.get(relation) !== after!.get(relation))
        found.addValues(
          `header link ${found.redact(relation)}`.trim(),
          before!.get(relation),
          after!.get(relation),
        );
    return;
  }
  const values = [old, current].map(({ headers, origin }) => {
    const value = headers.get(name);
    return value !== undefined && name.endsWith("location") ? normalUrl(value, origin + target) : value;
  });
  if (values[0] === values[1]) return;
  const isNumber = !namesCredential(name) && values.every((value) => /^\d{0,12}$/.test(value ?? ""));
  found.addValues(`header ${name}`, values[0], values[1], !isNumber && !PRINTABLE_HEADER.test(name));
}

function compareBodies(old: Reply, current: Reply, rules: JsonRules, found: Differences): void {
  if (old.body.equals(current.body)) return;
  const [before, after] = [jsonOf(old), jsonOf(current)];
  if (before !== undefined && after !== undefined)
    return new JsonComparison(rules, [old.origin, current.origin], found).compare(before, after);

  const [one, other] = [old, current].map(({ body, origin }) =>
    withoutOrigin(body.toString("latin1"), origin),
  );
  if (one === other) return;
  // The text is not shown: a page or a CSV file may hold anything.
  const size = ({ body }: Reply, json: unknown): string =>
    counted(body.length, "byte") + (json === undefined ? "" : " of JSON");
  const from = commonLength(old.body, current.body) + 1;
  found.add("body", `${size(old, before)} → ${size(current, after)}, from byte ${from}`);
}

function jsonOf(reply: Reply): unknown {
  if (!mediaTypeOf(reply)?.endsWith("json") || !isUtf8(reply.body)) return undefined;
  try {
    const value = parseExactly(reply.body.toString(), t.json);
    return nestsDeeperThan(value, MAX_DEPTH) ? undefined : value;
  } catch {
    return undefined;
  }
}
