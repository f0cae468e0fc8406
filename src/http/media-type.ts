export interface MediaType {
  /** `type/subtype`, in lower case. */
  readonly type: string;
  readonly parameters: ReadonlyMap<string, string>;
}

export interface MediaRange extends MediaType {
  readonly quality: number;
}

// A quote that is never closed runs to the end, so that nothing is scanned twice.
const ELEMENT = /(?:"(?:[^"\\]|\\.)*"?|[^,"])+/g;
const PARAMETER = /;\s*([^\s=;]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;

/** https://www.rfc-editor.org/rfc/rfc9110#name-media-type */
export function parseMediaType(text: string): MediaType {
  return { type: typeIn(text), parameters: parametersIn(text) };
}

/** Parses an `Accept` or `Accept-Encoding` header, highest quality first. */
export function parseAccept(header: string | undefined): MediaRange[] {
  return (header?.match(ELEMENT) ?? [])
    .map(parseRange)
    .filter(({ type, quality }) => type !== "" && quality > 0)
    .sort((left, right) => right.quality - left.quality);
}

function parseRange(text: string): MediaRange {
  const parameters = parametersIn(text);
  const quality = Number(parameters.get("q") ?? 1);
  parameters.delete("q");
  return { type: typeIn(text), parameters, quality };
}

function typeIn(text: string): string {
  return text.split(";", 1)[0]!.trim().toLowerCase();
}

function parametersIn(text: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, name = "", quoted, plain = ""] of text.includes(";") ? text.matchAll(PARAMETER) : [])
    parameters.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, "$1") ?? plain.trim());
  return parameters;
}
