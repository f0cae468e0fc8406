import type { Routes } from "../../adapters/layout.js";
import type { PageSummary } from "../../declare/render-options.js";
import type { PageFact, PageMeta, PagingStyle } from "../../declare/rest-options.js";
import type { ListArguments } from "../../engine/arguments/criteria.js";
import { Page } from "../../engine/fetch/pages.js";
import type { Exchange } from "../../http/message.js";
import { omitUndefined } from "../../model/inheritance.js";
import { factsIn, type PagingSettings } from "../../model/route-settings.js";
import type { Rows } from "../../sources/contract/source.js";
import { memoize } from "../../util/memo.js";
import { linkHeader, urlWith } from "../links.js";
import { readSort } from "../parameters.js";
import { byCursor } from "./by-cursor.js";
import { byId } from "./by-id.js";
import { byOffset } from "./by-offset.js";
import { byPage } from "./by-page.js";
import type { AskedPage, PagingRequest, Style } from "./style.js";

const STYLES: Readonly<Record<PagingStyle, Style>> = {
  cursor: byCursor,
  page: byPage,
  offset: byOffset,
  id: byId,
};

/** What a response tells of its list, besides the records. */
export interface ListFacts {
  readonly page: PageSummary;
  readonly links: Routes["links"];
  readonly meta: object | undefined;
  readonly headers: Readonly<Record<string, string>>;
}

/** The parameters that filter, sort and page a list. */
export const listParametersOf = memoize((settings: PagingSettings): readonly string[] => [
  "filter",
  ...(settings.style === "none" ? ["sort"] : STYLES[settings.style].parametersOf(settings)),
]);

/** The parameters by which a list's links lead to other pages. */
export function linkParametersOf(settings: PagingSettings): readonly string[] {
  return settings.style === "none" ? [] : STYLES[settings.style].linkedBy(settings);
}

/** A count reads the whole list, so it is made only for a response that tells of it. */
function tellsTotal({ headers, meta }: PagingSettings, showsMeta: boolean): boolean {
  return factsIn(showsMeta ? { headers, meta } : headers).some(
    (fact) => fact === "total" || fact === "pages",
  );
}

/** The filter, sort and page of a request's primary list. */
export class ListRequest {
  readonly args: ListArguments;
  readonly isPaged: boolean;
  readonly #settings: PagingSettings;
  readonly #asked: AskedPage | undefined;

  constructor(request: PagingRequest, isRelated: boolean) {
    const { parameters, settings } = request;
    const asked = settings.style === "none" ? undefined : STYLES[settings.style].read(request);
    this.#settings = settings;
    this.#asked = asked;
    this.isPaged = asked !== undefined && !(isRelated && asked.isOptional);
    this.args = {
      parameters: {},
      ...(this.isPaged && asked!.args),
      filter: parameters.filter,
      sort: readSort(parameters.sort, "sort"),
    };
  }

  async describe(list: Page | Rows, exchange: Exchange, showsMeta: boolean): Promise<ListFacts> {
    const [asked, settings] = [this.#asked, this.#settings];
    const page = list instanceof Page ? list : undefined;
    const isCounted = asked?.showsTotal || (page && (asked!.needsTotal || tellsTotal(settings, showsMeta)));
    const total = isCounted ? ((await page?.count()) ?? (list as Rows).length) : undefined;
    const headers: Record<string, string> = asked?.showsTotal ? { "x-total-count": String(total) } : {};
    const totalMeta = asked?.showsTotal ? { total } : undefined;
    if (!page)
      return { page: { size: undefined, number: undefined, total }, links: {}, meta: totalMeta, headers };

    const links = omitUndefined(
      asked!.links({
        page,
        total,
        urlWith: (changes) => urlWith(exchange, changes, settings.style !== "cursor"),
      }),
    ) as Routes["links"];
    const link = settings.link ? linkHeader(links) : "";
    if (link !== "") headers.link = link;
    const facts = factsOfPage(asked!, page, total);
    for (const [name, fact] of Object.entries(settings.headers))
      if (facts[fact] !== null) headers[name.toLowerCase()] = String(facts[fact]);
    const meta = { ...totalMeta, ...fillMeta(settings.meta, facts) };
    return {
      page: { size: asked!.size, number: facts.number ?? undefined, total },
      links,
      meta: Object.keys(meta).length > 0 ? meta : undefined,
      headers,
    };
  }
}

type Facts = Readonly<Record<PageFact, number | null>>;

function factsOfPage({ size, offset }: AskedPage, page: Page, total: number | undefined): Facts {
  const number = offset === undefined ? null : Math.floor(offset / size) + 1;
  return {
    number,
    size,
    offset: offset ?? null,
    total: total ?? null,
    pages: total === undefined ? null : Math.ceil(total / size),
    next: number !== null && page.hasNext ? number + 1 : null,
    // As in Kaminari, a page past the end has none before it.
    previous: number !== null && number > 1 && page.records.length > 0 ? number - 1 : null,
  };
}

function fillMeta(meta: PageMeta, facts: Facts): object {
  return Object.fromEntries(
    Object.entries(meta).map(([key, part]) => [
      key,
      typeof part === "string" ? facts[part] : fillMeta(part, facts),
    ]),
  );
}
