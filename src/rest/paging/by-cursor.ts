import type { Page } from "../../engine/fetch/pages.js";
import { RequestError } from "../../errors/errors.js";
import { t } from "../../types/t.js";
import { checkKnown, groupOf, readInteger, singleValue } from "../parameters.js";
import { type AskedPage, type FoundPage, offsetOf, sizeOf, type Style } from "./style.js";

const NAMES = {
  limit: "page[size]",
  first: "page[size]",
  last: "page[size]",
  offset: "page[number]",
  after: "page[after]",
  before: "page[before]",
};

const FIRST_PAGE = { [NAMES.offset]: undefined, [NAMES.after]: undefined, [NAMES.before]: undefined };

/** By `page[number]` if that is given, and otherwise by cursor. */
export const byCursor: Style = {
  parametersOf: () => ["sort", "page"],
  linkedBy: () => ["page"],
  read(request) {
    const page = groupOf(request.parameters.page, "page", "[number]=2");
    if (!request.isLenient) checkKnown(page, ["size", "number", "after", "before", "total"], "page");
    const asked = readInteger(page.size, NAMES.limit, 1);
    const after = singleValue(page.after, NAMES.after);
    const before = singleValue(page.before, NAMES.before);
    const number = readInteger(page.number, NAMES.offset, 1);
    const size = sizeOf(asked, request);
    const isOptional = (asked ?? number ?? after ?? before) === undefined;
    const showsTotal = readFlag(singleValue(page.total, "page[total]"));
    if (number === undefined) {
      const isBackward = before !== undefined && after === undefined;
      const args = { parameters: NAMES, after, before, [isBackward ? "last" : "first"]: size };
      const offset = isBackward || after ? undefined : 0;
      return { args, isOptional, size, offset, showsTotal, links: cursorLinks };
    }
    if ((after ?? before) !== undefined)
      throw new RequestError("Give page[number] or a cursor, not both.", { parameter: NAMES.offset });
    const offset = offsetOf(number, size, NAMES.offset, singleValue(page.number, NAMES.offset));
    const args = { parameters: NAMES, limit: size, offset };
    return { args, isOptional, size, offset, showsTotal, links: (found) => numberLinks(found, number, size) };
  },
};

type Links = ReturnType<AskedPage["links"]>;

function cursorLinks({ page, urlWith }: FoundPage): Links {
  if (isOnlyPage(page)) return {};
  const link = (name: string, cursor: string): string => urlWith({ ...FIRST_PAGE, [name]: cursor });
  return {
    self: urlWith({}),
    first: urlWith(FIRST_PAGE),
    // An empty page has no record to take a cursor from, so the link points to the first or last page.
    prev: page.hasPrevious ? link(NAMES.before, page.cursorAt(0) ?? "") : undefined,
    next: page.hasNext ? link(NAMES.after, page.cursorAt(-1) ?? "") : undefined,
    last: link(NAMES.before, ""),
  };
}

function numberLinks({ page, total, urlWith }: FoundPage, number: number, size: number): Links {
  if (isOnlyPage(page)) return {};
  const link = (to: number): string => urlWith({ [NAMES.offset]: to });
  return {
    self: urlWith({}),
    first: link(1),
    prev: number > 1 ? link(number - 1) : undefined,
    next: page.hasNext ? link(number + 1) : undefined,
    last: total === undefined ? undefined : link(Math.max(1, Math.ceil(total / size))),
  };
}

function isOnlyPage({ hasPrevious, hasNext }: Page): boolean {
  return !hasPrevious && !hasNext;
}

function readFlag(text: string | undefined): boolean {
  const flag = text === undefined ? false : t.boolean.definition.parse(text, { text: true });
  if (typeof flag === "boolean") return flag;
  throw new RequestError("page[total] must be true or false.", { parameter: "page[total]" });
}
