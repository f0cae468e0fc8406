import { groupBy } from "../../util/lists.js";
import { HIDDEN, isUuid } from "./redact.js";

/** Under a plural such as `/tags`, more names than this are records and not actions. */
const MAX_ACTIONS = 8;
/** Elsewhere, as under `/api/v1`, they may be resources. */
const MAX_RESOURCES = 60;
const MAX_SEGMENTS = 12;

const FORMAT = /\.[a-z]{2,5}$/;

/** Guesses the route of a path, by replacing the segments that look like ids. */
export function guessRoute(path: string): string {
  const segments = path.replace(/(?:\.json)?\/?$/, "").split("/");
  return segments.map(foldSegment).join("/") || "/";
}

function foldSegment(segment: string): string {
  if (/^(?:@|%40)./.test(segment)) return "@:name";
  const format = FORMAT.exec(segment)?.[0] ?? "";
  const name = segment.slice(0, segment.length - format.length);
  const isId =
    /^\d+(?:$|[-,])|^(?=[a-f]*\d)[\da-f]{7,}$|%/i.test(name) || isUuid(name) || name.includes(HIDDEN);
  return isId ? `:id${format}` : segment;
}

/** Slugs and user names look like any other word, but there are many of them in one place. Maps each route to its folded form. */
export function foldSlugs(routes: Iterable<string>): Map<string, string> {
  const split = Array.from(new Set(routes), (route) => ({ route, segments: route.split("/") }));
  for (let depth = 1; depth <= MAX_SEGMENTS; depth++) {
    const named = split.filter(({ segments }) => segments[depth] && !segments[depth]!.includes(":"));
    for (const [parent, siblings] of groupBy(named, ({ segments }) => segments.slice(0, depth).join("/"))) {
      const names = new Set(siblings.map(({ segments }) => segments[depth]));
      if (names.size > (parent.endsWith("s") ? MAX_ACTIONS : MAX_RESOURCES))
        for (const { segments } of siblings) segments[depth] = ":id";
    }
  }
  return new Map(split.map(({ route, segments }) => [route, segments.join("/")]));
}
