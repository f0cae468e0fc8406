import type { PageSummary } from "../declare/render-options.js";
import type { ListArguments } from "../engine/arguments/criteria.js";
import type { Page } from "../engine/fetch/pages.js";
import type { Limits } from "../engine/request/limits.js";
import { RequestError } from "../errors/errors.js";
import { t } from "../types/t.js";
import { withQuery } from "./links.js";
import { checkKnown, groupOf, singleValue, type Parameters, readSort, readInteger } from "./parameters.js";

const NAMES = {
  filter: "filter",
  sort: "sort",
  limit: "page[size]",
  first: "page[size]",
  last: "page[size]",
  offset: "page[number]",
  after: "page[after]",
  before: "page[before]",
};

/**
 * The filter, sort and page of a request's primary list. Pagination is by page number if one is given, and
 * otherwise by cursor.
 */
export class ListRequest {
  readonly args: ListArguments;
  readonly isPaged: boolean;
  readonly wantsTotal: boolean;
  readonly #size: number;
  readonly #number: number | undefined;

  /** A resource's list is always paged, and a related one only when asked to be. */
  constructor(parameters: Parameters, limits: Limits, isAlwaysPaged: boolean) {
    const page = groupOf(parameters.page, "page", "[number]=2");
    checkKnown(page, ["size", "number", "after", "before", "total"], "page");
    const size = readInteger(page.size, NAMES.limit, 1);
    const after = singleValue(page.after, NAMES.after);
    const before = singleValue(page.before, NAMES.before);
    this.#number = readInteger(page.number, NAMES.offset, 1);
    this.#size = size ?? limits.defaultPageSize;
    this.isPaged = isAlwaysPaged || (size ?? this.#number ?? after ?? before) !== undefined;
    this.wantsTotal = readFlag(singleValue(page.total, "page[total]"));
    if (this.#number !== undefined && (after ?? before) !== undefined) {
      throw new RequestError("Give page[number] or a cursor, not both.", { parameter: NAMES.offset });
    }
    if (!Number.isSafeInteger(((this.#number ?? 1) - 1) * this.#size)) {
      throw new RequestError(`No list has as many as ${singleValue(page.number, NAMES.offset)} pages.`, {
        parameter: NAMES.offset,
      });
    }
    const common = { filter: parameters.filter, sort: readSort(parameters.sort, "sort"), parameters: NAMES };
    if (!this.isPaged) this.args = common;
    else if (this.#number !== undefined)
      this.args = { ...common, limit: this.#size, offset: (this.#number - 1) * this.#size };
    else
      this.args = {
        ...common,
        after,
        before,
        [before !== undefined && after === undefined ? "last" : "first"]: this.#size,
      };
  }

  summary(total: number | undefined): PageSummary {
    const isFirst = this.isPaged && this.args.last === undefined && !this.args.after;
    return {
      size: this.isPaged ? this.#size : undefined,
      number: this.#number ?? (isFirst ? 1 : undefined),
      total,
    };
  }

  /** Links to the page's neighbours. `url` has no query. */
  links(url: string, query: string, page: Page, total: number | undefined): Record<string, string> {
    const kept = [...new URLSearchParams(query)].filter(
      ([name]) => !/^page\[(number|after|before)\]$/.test(name),
    );
    const link = (name: string, value: string | number | null | undefined): string | undefined =>
      value === null || value === undefined
        ? undefined
        : withQuery(url, [...kept, [`page[${name}]`, String(value)]]);
    const number = this.#number;
    const links =
      number === undefined
        ? {
            first: withQuery(url, kept),
            // An empty page has no record to take a cursor from, so the link points to the first or last
            // page.
            prev: page.hasPrevious ? link("before", page.cursorAt(0) ?? "") : undefined,
            next: page.hasNext ? link("after", page.cursorAt(-1) ?? "") : undefined,
            last: link("before", ""),
          }
        : {
            first: link("number", 1),
            prev: number > 1 ? link("number", number - 1) : undefined,
            next: page.hasNext ? link("number", number + 1) : undefined,
            last: link(
              "number",
              total === undefined ? undefined : Math.max(1, Math.ceil(total / this.#size)),
            ),
          };
    const isOnlyPage = !page.hasPrevious && !page.hasNext;
    const present = Object.entries(links).filter(
      (entry): entry is [string, string] => entry[1] !== undefined,
    );
    return isOnlyPage
      ? {}
      : { self: withQuery(url, [...new URLSearchParams(query)]), ...Object.fromEntries(present) };
  }
}

function readFlag(text: string | undefined): boolean {
  const flag = text === undefined ? false : t.boolean.definition.parse(text, { text: true });
  if (typeof flag === "boolean") return flag;
  throw new RequestError("page[total] must be true or false.", { parameter: "page[total]" });
}
