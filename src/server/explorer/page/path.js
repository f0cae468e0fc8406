/** @import { ApiOutline, EntryOutline, Outline, SegmentOutline } from "../protocol.js" */

/** @param {string} text */
export const escapeText = (text) => encodeURIComponent(text.toWellFormed());

/**
 * An id as the last segment of a path. The gateway drops a final `.json`, so an id that ends in it has its dot
 * escaped. A URL loses the segments `.` and `..` however they are escaped, so those ids get the suffix.
 * `aggregate` is escaped because it may be a route.
 *
 * @param {string} id
 */
export function escapeId(id) {
  if (id === "aggregate") return "%61ggregate";
  return id === "." || id === ".." ? `${id}.json` : escapeText(id).replace(/\.json$/, "%2Ejson");
}

/** @param {string} text */
const onOneLine = (text) => text.trim().replace(/\s*\n\s*/g, "");

/** @type {(path: string, prefix: string) => boolean} */
const isUnder = (path, prefix) =>
  path.startsWith(prefix) && /^($|[/?]|\.json)/.test(path.slice(prefix.length));

/**
 * A typed path without the parameters of some names, and otherwise as it was typed.
 *
 * @param {string} text
 * @param {(name: string) => boolean} isRemoved
 */
export function withoutParameters(text, isRemoved) {
  const start = text.indexOf("?");
  if (start < 0) return text;
  const kept = text
    .slice(start + 1)
    .split("&")
    .filter((pair) => !isRemoved([...new URLSearchParams(pair.trim()).keys()][0] ?? ""));
  return (text.slice(0, start) + (kept.length > 0 ? `?${kept.join("&")}` : "")).trimEnd();
}

/** Turns paths into URLs, all of which are under the gateway that served the page. */
export class Routes {
  #apis;
  /** The gateway's URL, without a version. */
  #root;
  /** What a link from a response may have in place of `#root`. */
  #prefixes;

  /**
   * @param {Outline} outline
   * @param {string} pageUrl Without a final slash.
   */
  constructor({ apis, isVersionInPath, linkBase }, pageUrl) {
    /** @type {(url: string) => string} */
    const withoutVersion = (url) => (isVersionInPath ? url.slice(0, url.lastIndexOf("/")) : url);
    this.#apis = apis;
    this.#root = withoutVersion(pageUrl);
    const roots = [this.#root, withoutVersion(linkBase)];
    this.#prefixes = [...roots, ...roots.map((url) => url.replace(/^https?:\/\/[^/]+/, ""))];
  }

  /** @param {ApiOutline} api */
  baseOf({ version }) {
    return version === undefined ? this.#root : `${this.#root}/${version}`;
  }

  /**
   * Takes a path from the gateway's root, or a link from a response. Throws if that leads anywhere else.
   *
   * @param {ApiOutline} api
   * @param {string} text
   */
  urlOf(api, text) {
    // A URL would drop all that follows a #, and read a backslash as a slash.
    const given = onOneLine(text)
      .toWellFormed()
      .replace(/[#\\\t\r]/g, escapeText);
    if (/^([^?]*\/)?(\.|%2e){1,2}($|[/?])/i.test(given))
      throw new Error('A URL cannot have "." or ".." as a segment. For such an id, add ".json" to it.');
    const isAbsolute = /^([a-z][a-z\d+.-]*:)?\/\//i.test(given);
    const path = isAbsolute ? given : given.replace(/^\/?/, "/");
    const linked = this.#prefixes
      .filter((prefix) => path.startsWith(`${prefix}/`) && (prefix.startsWith("http") || !isAbsolute))
      .map((prefix) => this.#withBase(api, path.slice(prefix.length)))
      .find((url) => isAbsolute || this.match(url) !== undefined);
    const url = linked ?? (isAbsolute ? undefined : this.#withBase(api, path));
    if (url?.startsWith(`${this.#root}/`)) return url;
    throw new Error(`The path leads outside this gateway. The explorer only calls ${this.#root}/.`);
  }

  /**
   * The resource, query or mutation that a URL belongs to, and the segments that follow its path.
   *
   * @param {string} url
   * @param {string} [method] Without one, a `route` of any method will do.
   * @returns {{ api: ApiOutline, entry: EntryOutline, segments: string[] } | undefined}
   */
  match(url, method) {
    const matches = this.#apis.flatMap((api) =>
      api.entries.flatMap((entry) => {
        const href = entry.segments ? this.baseOf(api) : new URL(`${this.baseOf(api)}/${entry.path}`).href;
        if (!isUnder(url, href)) return [];
        const rest = url.slice(href.length).replace(/(\.json)?\/?(\?.*)?$/, "");
        const segments = rest.split("/").filter(Boolean).map(unescapeSegment);
        if (!entry.segments) return [{ api, entry, segments, unfixed: segments.length }];
        const [action] = entry.actions;
        if ((method ?? action.method) !== action.method || !fits(entry.segments, segments)) return [];
        return [
          { api, entry, segments: [], unfixed: action.inputs.filter(({ isInPath }) => isInPath).length },
        ];
      }),
    );
    // On a tie, a `route` replaces the resource's, which has come first.
    return matches.reverse().sort((first, second) => first.unfixed - second.unfixed)[0];
  }

  /**
   * @param {ApiOutline} api
   * @param {string} path
   */
  #withBase(api, path) {
    const hasVersion = this.#apis.some(
      ({ version }) => version !== undefined && path.startsWith(`/${version}/`),
    );
    return new URL((hasVersion ? this.#root : this.baseOf(api)) + path).href;
  }
}

/** @type {(route: readonly SegmentOutline[], segments: readonly string[]) => boolean} */
function fits(route, segments) {
  return (
    route.length === segments.length &&
    route.every(({ prefix, parameter, suffix }, index) => {
      const text = segments[index] ?? "";
      return parameter === undefined ? text === prefix : text.startsWith(prefix) && text.endsWith(suffix);
    })
  );
}

/** @param {string} segment */
function unescapeSegment(segment) {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
