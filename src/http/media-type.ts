export interface MediaType {
  /** `type/subtype`, in lower case. */
  readonly type: string;
  readonly parameters: ReadonlyMap<string, string>;
  readonly quality: number;
}

const ELEMENT = /(?:"(?:[^"\\]|\\.)*"|[^,"])+/g;
const PARAMETER = /;\s*([^\s=;]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;

/** https://www.rfc-editor.org/rfc/rfc9110#name-media-type */
export function parseMediaType(text: string): MediaType {
  const parameters = new Map<string, string>();
  let quality = 1;
  for (const [, name = "", quoted, plain = ""] of text.includes(";") ? text.matchAll(PARAMETER) : []) {
    if (name.toLowerCase() === "q") quality = Number(plain) || 0;
    else parameters.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, "$1") ?? plain.trim());
  }
  return { type: text.split(";", 1)[0]!.trim().toLowerCase(), parameters, quality };
}

/** What an `Accept` or `Accept-Encoding` header accepts, the most wanted first. */
export function parseAccept(header: string | undefined): MediaType[] {
  return (header?.match(ELEMENT) ?? [])
    .map(parseMediaType)
    .filter(({ type, quality }) => type !== "" && quality > 0)
    .sort((left, right) => right.quality - left.quality);
}
