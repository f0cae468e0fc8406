import {
  BUILT_IN_PARAMETERS,
  type FormatError,
  type HeaderValue,
  PAGE_FACTS,
  type PageFact,
  type PageMeta,
  PAGING_STYLES,
  type PagingOptions,
  type PagingStyle,
  type RestOptions,
} from "../declare/rest-options.js";
import { quote } from "../errors/describe.js";
import type { Place, Problems } from "../errors/problems.js";
import { isHeaderName } from "../sources/http/options.js";
import { isList, isObject } from "../util/objects.js";
import { checkFunctions } from "./field-common.js";

export interface PagingSettings {
  readonly style: PagingStyle | "none";
  readonly size: number | undefined;
  readonly maxSize: number | undefined;
  readonly parameters: Required<NonNullable<PagingOptions["parameters"]>>;
  readonly link: boolean;
  readonly headers: Readonly<Record<string, PageFact>>;
  readonly meta: PageMeta;
}

/** The `RestOptions` that hold on a route, after the nearest level has won. */
export interface RouteSettings {
  readonly paging: PagingSettings;
  readonly headers: readonly (readonly [name: string, value: HeaderValue])[];
  readonly formatError: FormatError | undefined;
  readonly put: boolean;
  readonly lenientInput: boolean;
  /** The built-in parameters that `builtInParameters` leaves out. */
  readonly disabledParameters: readonly string[];
}

/** Those of the api-pagination gem. */
const USUAL_HEADERS = { Total: "total", "Per-Page": "size" } as const;

/** The names of Kaminari's methods. */
const USUAL_META = {
  current_page: "number",
  next_page: "next",
  prev_page: "previous",
  total_pages: "pages",
  total_count: "total",
} as const;

/** The facts that each style knows, and the parameters of it that can be renamed. */
const STYLES: Readonly<Record<PagingStyle, { facts: readonly PageFact[]; parameters: readonly string[] }>> = {
  cursor: { facts: ["size", "total", "pages"], parameters: [] },
  page: { facts: PAGE_FACTS, parameters: ["number", "size"] },
  offset: { facts: PAGE_FACTS, parameters: ["size", "offset"] },
  id: { facts: ["size", "total", "pages"], parameters: ["size"] },
};

/** These say how the bytes are sent, which only the server knows. */
export const FRAMING_HEADERS = [
  "connection",
  "content-encoding",
  "content-length",
  "transfer-encoding",
  "etag",
];

export const DEFAULT_SETTINGS: RouteSettings = {
  paging: pagingOf("cursor"),
  headers: [],
  formatError: undefined,
  put: false,
  lenientInput: false,
  disabledParameters: [],
};

/** The settings of a level, given those of the level above it. */
export function settingsOf(options: RestOptions, inherited: RouteSettings): RouteSettings {
  const enabled = options.builtInParameters;
  const headers = [...inherited.headers, ...Object.entries(options.headers ?? {})];
  return {
    paging: options.paging === undefined ? inherited.paging : pagingOf(options.paging),
    headers: [...new Map(headers.map((header) => [header[0].toLowerCase(), header])).values()],
    formatError: options.formatError ?? inherited.formatError,
    put: options.put ?? inherited.put,
    lenientInput: options.lenientInput ?? inherited.lenientInput,
    disabledParameters: isList(enabled)
      ? BUILT_IN_PARAMETERS.filter((name) => !enabled.includes(name))
      : inherited.disabledParameters,
  };
}

function pagingOf(given: NonNullable<RestOptions["paging"]>): PagingSettings {
  const options = (isObject(given) ? given : { style: given }) as PagingOptions;
  const { size, maxSize, parameters, headers, meta } = options;
  // A style that does not exist has been reported.
  const style = PAGING_STYLES.includes(options.style) ? options.style : "none";
  return {
    style,
    size,
    maxSize,
    parameters: {
      number: parameters?.number ?? "page",
      size: parameters?.size ?? (style === "page" ? "per_page" : "limit"),
      offset: parameters?.offset ?? "offset",
    },
    link: options.link !== false,
    headers: headers === true ? USUAL_HEADERS : headers || {},
    meta: meta === true ? USUAL_META : meta || {},
  };
}

/** The facts that a route's paging `headers` or `meta` tell. */
export function factsIn(part: PageFact | PageMeta): PageFact[] {
  return typeof part === "object" && part !== null ? Object.values(part).flatMap(factsIn) : [part];
}

export function checkRestOptions(place: Place, options: RestOptions, problems: Problems): void {
  checkFunctions(place, options, ["formatError"], problems);
  for (const name of ["put", "lenientInput"] as const) {
    if (!["boolean", "undefined"].includes(typeof options[name]))
      problems.add(place, `\`${name}\` must be true or false.`, `Write \`${name}: true\`.`);
  }
  const { headers = {}, paging = false, builtInParameters = [] } = options;
  if (!isList(builtInParameters))
    problems.add(place, "`builtInParameters` must be a list.", "Write `builtInParameters: []` for none.");
  else
    for (const name of builtInParameters)
      problems.checkChoice(place, "builtInParameters", name, BUILT_IN_PARAMETERS);
  const fix = 'Write `headers: { "X-Name": "text" }`, or a function in place of the text.';
  if (!isObject(headers)) problems.add(place, "`headers` must be an object.", fix);
  for (const [name, value] of Object.entries(isObject(headers) ? headers : {})) {
    checkHeaderName(place, name, problems);
    if (typeof value !== "string" && typeof value !== "function")
      problems.add(place, `The header ${quote(name)} must be a text or a function.`, fix);
  }
  if (paging !== false) checkPaging(place, paging, problems);
}

function checkPaging(place: Place, paging: PagingStyle | PagingOptions, problems: Problems): void {
  const settings = pagingOf(paging);
  if (!isObject(paging)) return problems.checkChoice(place, "paging", paging, PAGING_STYLES);
  const options = paging as PagingOptions;
  problems.checkOptions(place, options, [
    "style",
    "size",
    "maxSize",
    "parameters",
    "link",
    "headers",
    "meta",
  ]);
  problems.checkChoice(place, "paging.style", options.style ?? null, PAGING_STYLES);
  for (const name of ["size", "maxSize"] as const) {
    const size = options[name];
    if (size !== undefined && !(Number.isSafeInteger(size) && size > 0))
      problems.add(
        place,
        `\`paging.${name}\` must be a whole number above 0.`,
        "Correct it, or leave it out.",
      );
  }
  if (!["boolean", "undefined"].includes(typeof options.link))
    problems.add(place, "`paging.link` must be true or false.", "Write `link: false`.");
  const misshapen = (["headers", "meta"] as const).filter((name) => !isObject(settings[name]));
  for (const name of misshapen)
    problems.add(
      place,
      `\`paging.${name}\` must be true or an object.`,
      `Write \`${name}: { Total: "total" }\`.`,
    );
  if (settings.style === "none" || misshapen.length > 0) return;
  const { facts, parameters } = STYLES[settings.style];
  for (const [key, name] of Object.entries(options.parameters ?? {})) {
    if (!parameters.includes(key)) {
      const fix = parameters.length > 0 ? `Use one of: ${parameters.join(", ")}.` : "Choose another `style`.";
      problems.add(place, `The paging style "${settings.style}" has no parameter "${key}" to rename.`, fix);
    } else if (typeof name !== "string" || !/^[\w.$-]+$/.test(name))
      problems.add(place, `${quote(String(name))} cannot name a parameter.`, 'Use a name such as "per".');
  }
  for (const name of Object.keys(settings.headers)) checkHeaderName(place, name, problems);
  for (const fact of factsIn({ headers: settings.headers, meta: settings.meta }).filter(
    (each) => !facts.includes(each),
  )) {
    const message = `The paging style "${settings.style}" cannot tell ${JSON.stringify(fact)}.`;
    problems.add(place, message, `In its \`headers\` and \`meta\`, use one of: ${facts.join(", ")}.`);
  }
}

function checkHeaderName(place: Place, name: string, problems: Problems): void {
  if (!isHeaderName(name))
    problems.add(place, `${quote(name)} cannot name a header.`, "Use letters, digits and dashes.");
  else if (FRAMING_HEADERS.includes(name.toLowerCase()))
    problems.add(place, `The gateway sets the header ${name} itself.`, "Leave it out.");
}
