import { jsonApiLinkage, jsonApiLinkageIncluding } from "../adapters/json-api/json-api.js";
import type { Layout } from "../adapters/layout.js";
import type { ListArguments } from "../engine/arguments/criteria.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import type { Exchange } from "../http/message.js";
import type { Association } from "../model/model.js";
import { urlOf, urlWith } from "./links.js";
import { type Parameters, readInclude, readIncludeArguments } from "./parameters.js";

// https://jsonapi.org/format/1.1/#fetching-relationships

export function linkageLayout(parameters: Parameters): Layout {
  const include = readInclude(parameters.include);
  if (include === undefined) return jsonApiLinkage;
  return include === "" ? jsonApiLinkageIncluding.nothing : jsonApiLinkageIncluding.records;
}

export function linkageLinks(exchange: Exchange): Record<string, string> {
  const url = urlOf(exchange);
  return {
    self: urlWith(exchange, {}),
    related: url.replace(/\/relationships(\/[^/]+\/?)$/, "$1"),
  };
}

/**
 * On a relationship route, the client's paths start at the owner (`comments.author`). Rebases them onto the
 * related records.
 */
export function rebaseIncludes(
  association: Association,
  parameters: Parameters,
): { include: string; listArguments: Map<string, ListArguments> | undefined } {
  const rebase = (path: string, parameter: string | undefined): string => {
    const [first = "", ...rest] = path.split(".");
    if (first === "*" || association.owner.field(first) === association) return rest.join(".");
    throw new RequestError(`Here an include path must start with ${quote(association.name)}.`, { parameter });
  };
  const include = readInclude(parameters.include);
  const given = readIncludeArguments(parameters);
  const rebased = [...(given ?? [])].map(([path, args]) => {
    const name = (["limit", "sort", "filter"] as const).find((each) => each in args)!;
    const parameter = args.parameters?.[name];
    const rest = rebase(path, parameter);
    if (rest !== "") return [rest, args] as const;
    throw new RequestError(`Here ${quote(path)} is the primary data. Use filter, sort and page.`, {
      parameter,
    });
  });
  return {
    include: (include ? include.split(",") : []).map((path) => rebase(path, "include")).join(","),
    listArguments: given && new Map(rebased),
  };
}
