import { type Members, ownMember } from "../../util/objects.js";
import { canonicalKey, keyParts } from "../contract/key.js";
import { PLACEHOLDER, type Settings } from "./options.js";

/** One call to make, and the calls for its further pages. */
export interface Lookup {
  readonly url: URL;
  /** The URL without its values, for traces. */
  readonly pattern: string;
  /** Set if the URL names one key: the column values that its records have, even if the response omits them. */
  readonly implied?: Members;
  /** It returns one record, and has no pages. */
  readonly isSingle?: boolean;
}

/** Turns keys into URLs. */
export class Lookups {
  constructor(
    private readonly settings: Settings,
    private readonly key: readonly string[],
  ) {}

  get list(): Lookup {
    return { url: this.settings.url, pattern: this.settings.name };
  }

  canFindBy(columns: readonly string[]): boolean {
    return (this.#parameterFor(columns) ?? this.#templateFor(columns)) !== undefined;
  }

  /** As few calls as will find the records whose columns hold the keys. */
  by(columns: readonly string[], keys: readonly unknown[]): Lookup[] {
    const parameter = this.#parameterFor(columns);
    const template = this.#templateFor(columns);
    // The service would split an id that contains a comma into two.
    const isBatched = (key: unknown): boolean =>
      parameter !== undefined &&
      (template === undefined || parameter.endsWith("[]") || !textOf(key).includes(","));
    return [
      ...(parameter === undefined ? [] : this.#batches(parameter, keys.filter(isBatched))),
      ...keys.filter((key) => !isBatched(key)).flatMap((key) => this.#single(template!, columns, key)),
    ];
  }

  #parameterFor(columns: readonly string[]): string | undefined {
    return columns.length === 1 ? ownMember(this.settings.batchBy ?? {}, columns[0]!) : undefined;
  }

  #templateFor(columns: readonly string[]): string | undefined {
    const { url, loadBy = {} } = this.settings;
    // `/users.json` has its records at `/users/1.json`, and `/users/` at `/users/1/`.
    const [, path, ending = ""] = /^(.*?)(\.json|(?<=.)\/)?\/?$/s.exec(url.pathname)!;
    const defaultTemplate = `${url.origin}${path}/{${columns.join()}}${ending}${url.search}`;
    return (
      ownMember(loadBy, columns.join()) ??
      (columns.length === 1 && this.#isKey(columns) ? defaultTemplate : undefined)
    );
  }

  #isKey(columns: readonly string[]): boolean {
    return columns.join() === this.key.join();
  }

  #batches(parameter: string, keys: readonly unknown[]): Lookup[] {
    const { url, name, maxUrlLength } = this.settings;
    const assignment = `${encodeURIComponent(parameter)}=`;
    const start = `${url.origin}${url.pathname}${url.search ? `${url.search}&` : "?"}${assignment}`;
    const separator = parameter.endsWith("[]") ? `&${assignment}` : ",";
    const urls: string[] = [];
    for (const value of keys.map((key) => escaped(textOf(key)))) {
      const longer = urls.length > 0 ? urls.at(-1)! + separator + value : undefined;
      if (longer !== undefined && longer.length <= maxUrlLength) urls[urls.length - 1] = longer;
      else urls.push(start + value);
    }
    return urls.map((each) => ({ url: new URL(each), pattern: `${name}?${parameter}=…` }));
  }

  #single(template: string, columns: readonly string[], key: unknown): Lookup[] {
    const parts = keyParts(key, columns.length);
    // These segments would change the path however they were escaped.
    if (parts.some((part) => ["", ".", ".."].includes(textOf(part)))) return [];
    const implied = Object.fromEntries(columns.map((column, index) => [column, parts[index]]));
    const filled = template.replace(PLACEHOLDER, (_, column: string) => escaped(textOf(implied[column])));
    const isSingle = this.#isKey(columns);
    return [
      {
        url: new URL(filled, this.settings.url),
        pattern: (template.startsWith("/") ? this.settings.url.origin : "") + template.split("?", 1)[0]!,
        implied: isSingle ? {} : implied,
        isSingle,
      },
    ];
  }
}

function textOf(key: unknown): string {
  return String(canonicalKey(key));
}

function escaped(text: string): string {
  return encodeURIComponent(text.toWellFormed()).replaceAll("'", "%27");
}
