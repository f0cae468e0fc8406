import type { ListArguments } from "../../engine/arguments/criteria.js";
import type { Page } from "../../engine/fetch/pages.js";
import type { Limits } from "../../engine/request/limits.js";
import { RequestError } from "../../errors/errors.js";
import type { PagingSettings } from "../../model/route-settings.js";
import { isList } from "../../util/objects.js";
import { type Parameters, readInteger, singleValue } from "../parameters.js";

/** What a style needs to read a request. */
export interface PagingRequest {
  readonly parameters: Parameters;
  readonly settings: PagingSettings;
  readonly limits: Limits;
  readonly isLenient: boolean;
  readonly isJsonApi: boolean;
  /** The records are of one type, whose id is one column. */
  readonly hasSimpleIds: boolean;
}

/** The page that a request asks for. */
export interface AskedPage {
  readonly args: ListArguments;
  /** The request names no page, and the style then gives a related list whole. */
  readonly isOptional?: boolean;
  readonly size: number;
  /** How many records come before the page, if that is known. */
  readonly offset: number | undefined;
  /** The style's own links or parameters call for the length of the whole list. */
  readonly needsTotal?: boolean;
  /** The client has asked for that length. */
  readonly showsTotal?: boolean;
  /** Links to the page's neighbours, by relation. */
  links(found: FoundPage): Record<string, string | null | undefined>;
}

export interface FoundPage {
  readonly page: Page;
  readonly total: number | undefined;
  /** The request's URL with other values for some parameters. `undefined` removes one. */
  readonly urlWith: (changes: Readonly<Record<string, string | number | undefined>>) => string;
}

/** One way in which clients choose a page. */
export interface Style {
  /** The parameters of a list, besides `filter`. */
  parametersOf(settings: PagingSettings): string[];
  /** Those of them that its links set. */
  linkedBy(settings: PagingSettings): string[];
  read(request: PagingRequest): AskedPage;
}

/** The size of the page, given the one that the client names. */
export function sizeOf(asked: number | undefined, { settings, limits }: PagingRequest): number {
  const size = asked ?? Math.min(settings.size ?? limits.defaultPageSize, limits.maxPageSize);
  return Math.min(size, settings.maxSize ?? Infinity);
}

/** Forms send a parameter that nobody has filled in as empty text. Rails takes the last of several. */
export function readText(
  value: Parameters[string],
  name: string,
  request: PagingRequest,
): string | undefined {
  const last = request.isLenient && isList(value) ? value.at(-1) : value;
  return singleValue(last, name)?.trim() || undefined;
}

/** Kaminari takes the digits that a text starts with, and its default if they are out of range. */
export function readCount(
  value: Parameters[string],
  name: string,
  min: number,
  request: PagingRequest,
): number | undefined {
  const text = readText(value, name, request);
  if (!request.isLenient) return readInteger(text, name, min);
  const count = Number.parseInt(text ?? "", 10);
  return count >= min ? count : undefined;
}

export function offsetOf(number: number, size: number, parameter: string, given = String(number)): number {
  const offset = (number - 1) * size;
  if (Number.isSafeInteger(offset)) return offset;
  throw new RequestError(`No list has as many as ${given} pages.`, { parameter });
}
