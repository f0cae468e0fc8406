import { canonicalKey } from "../../sources/contract/key.js";
import { readCount, readText, sizeOf, type Style } from "./style.js";

const BOUNDS = ["max_id", "since_id", "min_id"];

const UNBOUNDED = Object.fromEntries(BOUNDS.map((name) => [name, undefined]));

/**
 * The highest id first. `max_id` gives the records below an id, `since_id` the highest ones above it, and
 * `min_id` those just above it. https://docs.joinmastodon.org/api/guidelines/#pagination
 */
export const byId: Style = {
  parametersOf: ({ parameters }) => [parameters.size, ...BOUNDS],
  linkedBy: () => ["max_id", "min_id"],
  read(request) {
    const { parameters, settings } = request;
    const name = settings.parameters.size;
    const asked = readCount(parameters[name], name, 1, request);
    const [max, since, min] = BOUNDS.map((parameter) => {
      const id = readText(parameters[parameter], parameter, request);
      return id === undefined ? undefined : { id, parameter };
    });
    const size = sizeOf(asked, request);
    const idRange = { below: max, above: min ?? since, takesLowest: min !== undefined };
    return {
      args: { limit: size, idRange, parameters: { limit: name } },
      size,
      isOptional: !request.hasSimpleIds && (asked ?? max ?? since ?? min) === undefined,
      offset: undefined,
      // Clients poll `prev` for new records, so even the first page has it.
      links({ page, urlWith }) {
        const link = (name: string, index: number): string =>
          urlWith({ ...UNBOUNDED, [name]: canonicalKey(page.positionAt(index)![0]) });
        const { length } = page.records;
        return {
          next: length === size ? link("max_id", -1) : undefined,
          prev: length > 0 ? link("min_id", 0) : undefined,
        };
      },
    };
  },
};
