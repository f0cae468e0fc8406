import type { PageFact, PageMeta } from "../../declare/rest-options.js";
import type { PagingSettings } from "../../model/route-settings.js";
import type { RenameKey } from "../../naming/case.js";
import type { ApiContext } from "./api-context.js";
import { joinWords } from "./components.js";
import { type Headers, mergeHeaders } from "./headers.js";
import type { Parameter, Reference } from "./objects.js";
import { sharedParameter } from "./parameters.js";
import { ANY_OBJECT, ID, type Member, objectOf, orNull, type Schema, STRING } from "./schema.js";

/** A list that clients can filter, sort and page. */
export interface Listing {
  readonly paging: PagingSettings;
  /** The list is whole unless the request pages it, as is a related one with cursors. */
  readonly isOptional: boolean;
}

const PAGE_NUMBER: Schema = { type: "integer", minimum: 1 };
const COUNT: Schema = { type: "integer" };

const FACTS: Readonly<Record<PageFact, string>> = {
  number: "The number of this page.",
  size: "The most records that this page can hold.",
  offset: "How many records come before this page.",
  total: "The length of the whole list.",
  pages: "The number of pages.",
  next: "The number of the next page, if there is one.",
  previous: "The number of the previous page, if there is one.",
};

/** `missing` has the names that the route does not take. */
export function pageParameters(
  api: ApiContext,
  listing: Listing,
  missing: readonly string[],
): (Parameter | Reference)[] {
  const { style, parameters: names } = listing.paging;
  const parameter = (name: string, description: string, schema: Schema): Parameter[] =>
    missing.includes(name.replace(/\[.*/, "")) ? [] : [{ name, in: "query", description, schema }];
  const size = sizeOf(api, listing);
  const sized = (): Parameter[] => parameter(names.size, size.description, size.schema);
  const from = (minimum: number): Schema => ({ type: "integer", minimum, default: minimum });
  switch (style) {
    case "none":
      return [];
    case "cursor":
      return missing.includes("page") ? [] : cursorParameters(api, listing);
    case "page":
      return [
        ...parameter(names.number, "The number of the page.", from(1)),
        ...sized(),
        ...parameter("page[number]", `Another name for \`${names.number}\`.`, PAGE_NUMBER),
        ...parameter("page[size]", `Another name for \`${names.size}\`.`, {
          ...size.schema,
          default: undefined,
        }),
      ];
    case "offset":
      return [...sized(), ...parameter(names.offset, "How many records to skip.", from(0))];
    case "id":
      return [
        ...sized(),
        ...parameter("max_id", "Gives the records below this id. The highest id always comes first.", ID),
        ...parameter("since_id", "Gives the highest records above this id.", ID),
        ...parameter("min_id", "Gives the records just above this id.", ID),
      ];
  }
}

function cursorParameters(api: ApiContext, listing: Listing): (Parameter | Reference)[] {
  const { defaultPageSize, maxPageSize } = api.limits;
  const { size, maxSize } = listing.paging;
  const usual = `The most records on a page: ${defaultPageSize} unless given. A related list is whole unless it is paged.`;
  return [
    (size ?? maxSize) === undefined
      ? sharedParameter(api, "page[size]", usual, { type: "integer", minimum: 1, maximum: maxPageSize })
      : { name: "page[size]", in: "query", ...sizeOf(api, listing) },
    sharedParameter(api, "page[number]", "Pages by number, and not by cursor.", PAGE_NUMBER),
    sharedParameter(api, "page[after]", "The cursor in the link to the next page.", STRING),
    sharedParameter(api, "page[before]", "The cursor in the link to the previous page.", STRING),
    sharedParameter(api, "page[total]", "Also counts the whole list.", { type: "boolean" }),
  ];
}

function sizeOf({ limits }: ApiContext, listing: Listing): { description: string; schema: Schema } {
  const { size = limits.defaultPageSize, maxSize } = listing.paging;
  const maximum = maxSize ?? limits.maxPageSize;
  const usual = Math.min(size, maximum);
  const description = [
    `The most records on a page: ${usual} unless given.`,
    ...(maxSize === undefined ? [] : [`A size above ${maxSize} counts as ${maxSize}.`]),
    ...(listing.isOptional ? ["The list is whole unless it is paged."] : []),
  ].join(" ");
  const schema = { type: "integer", minimum: 1, maximum, default: listing.isOptional ? undefined : usual };
  return { description, schema };
}

export function pageHeaders({ components }: ApiContext, { paging }: Listing): Headers | undefined {
  const { style, link, headers } = paging;
  if (style === "none") return undefined;
  const header = (name: string, description: string, schema: Schema): Reference =>
    components.ref("headers", { name }, () => ({ description, schema }));
  const links = (): Reference =>
    style === "id"
      ? header("IdLink", "The pages of lower ids (`next`) and of higher ones (`prev`).", STRING)
      : style === "offset"
        ? header("OffsetLink", "The first, previous and next pages, where there are several.", STRING)
        : header("Link", "The first, previous, next and last pages, where there are several.", STRING);
  const total = "The length of the whole list, if `page[total]` asks for it.";
  return mergeHeaders(
    link ? { Link: links() } : {},
    style === "cursor" ? { "X-Total-Count": header("TotalCount", total, COUNT) } : {},
    Object.fromEntries(
      Object.entries(headers).map(([name, fact]) => [
        name,
        header(joinWords("Page", fact), FACTS[fact], COUNT),
      ]),
    ),
  );
}

/** What a document tells of its page, where that is more than any list's document may. */
export interface PageMembers {
  readonly meta: PageMeta | undefined;
  /** It has all five of JSON:API's paging links, with null for a page that does not exist. */
  readonly hasAllLinks: boolean;
  readonly isOptional: boolean;
}

export function pageMembersOf(listing: Listing | undefined, isJsonApi: boolean): PageMembers | undefined {
  if (!listing) return undefined;
  const { paging, isOptional } = listing;
  const meta = Object.keys(paging.meta).length > 0 ? paging.meta : undefined;
  const hasAllLinks = isJsonApi && paging.style === "page";
  return meta || hasAllLinks ? { meta, hasAllLinks, isOptional } : undefined;
}

/** A document's meta. It is open, since the `meta` option adds to it. */
export function metaMember(key: string, page: PageMembers | undefined, rename?: RenameKey): Member {
  if (!page?.meta) return { key, schema: ANY_OBJECT };
  const presence = page.isOptional ? undefined : "always";
  const factSchema = (fact: PageFact): Schema => ({
    ...(fact === "next" || fact === "previous" ? orNull(COUNT) : COUNT),
    description: FACTS[fact],
  });
  const schemaOf = (meta: PageMeta, isOpen: boolean): Schema =>
    objectOf(
      Object.entries(meta).map(([name, part]) => ({
        key: rename?.(name) ?? name,
        schema: typeof part === "string" ? factSchema(part) : schemaOf(part, false),
        presence,
      })),
      isOpen,
    );
  return { key, schema: schemaOf(page.meta, true), presence };
}
