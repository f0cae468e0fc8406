import { checkKnown, groupOf, isGroup } from "../parameters.js";
import { offsetOf, readCount, sizeOf, type Style } from "./style.js";

const BRACKETED = { number: "page[number]", size: "page[size]" };

/** `page=2&per_page=10`, or as JSON:API's clients write it, `page[number]=2&page[size]=10`. */
export const byPage: Style = {
  parametersOf: ({ parameters }) => [
    "sort",
    parameters.number,
    parameters.size,
    ...(parameters.number === "page" ? [] : ["page"]),
  ],
  linkedBy: ({ parameters }) => [parameters.number],
  read(request) {
    const { parameters, settings, isJsonApi, isLenient } = request;
    const plain = settings.parameters;
    // Where the number has another name, `page` alone has no meaning.
    if (plain.number !== "page" && !isLenient) groupOf(parameters.page, "page", "[number]=2");
    const group = isGroup(parameters.page) ? parameters.page : undefined;
    if (group && !isLenient) checkKnown(group, ["number", "size"], "page");
    const read = (part: "number" | "size"): [value: number | undefined, name: string] => {
      const value = parameters[plain[part]];
      const isBracketed = group !== undefined && (part in group || value === group);
      const name = isBracketed ? BRACKETED[part] : plain[part];
      return [readCount(isBracketed ? group[part] : value, name, 1, request), name];
    };
    const [[given, numberName], [asked, sizeName]] = [read("number"), read("size")];
    const [number, size] = [given ?? 1, sizeOf(asked, request)];
    const offset = offsetOf(number, size, numberName);
    return {
      args: { limit: size, offset, parameters: { limit: sizeName, offset: numberName } },
      size,
      offset,
      needsTotal: isJsonApi,
      links({ page, total, urlWith }) {
        const last = Math.max(1, Math.ceil((total ?? 0) / size));
        if (!isJsonApi) {
          // As the api-pagination gem has them.
          const link = (to: number): string => urlWith({ [numberName]: to });
          return {
            ...(number > 1 && { first: link(1), prev: link(number - 1) }),
            ...(page.hasNext && {
              last: total === undefined ? undefined : link(last),
              next: link(number + 1),
            }),
          };
        }
        // As ActiveModel::Serializers has them.
        const unset = { [plain.number]: undefined, [plain.size]: undefined };
        const link = (to: number): string =>
          urlWith({ ...unset, [BRACKETED.number]: to, [BRACKETED.size]: size });
        return {
          self: link(number),
          first: link(1),
          prev: number > 1 ? link(number - 1) : null,
          next: page.hasNext ? link(number + 1) : null,
          last: link(last),
        };
      },
    };
  },
};
