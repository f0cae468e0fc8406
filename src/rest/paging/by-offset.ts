import { readCount, sizeOf, type Style } from "./style.js";

/** `limit=10&offset=20`. */
export const byOffset: Style = {
  parametersOf: ({ parameters }) => ["sort", parameters.size, parameters.offset],
  linkedBy: ({ parameters }) => [parameters.offset],
  read(request) {
    const names = request.settings.parameters;
    const asked = readCount(request.parameters[names.size], names.size, 1, request);
    const given = readCount(request.parameters[names.offset], names.offset, 0, request);
    const [size, offset] = [sizeOf(asked, request), given ?? 0];
    return {
      args: { limit: size, offset, parameters: { limit: names.size, offset: names.offset } },
      size,
      offset,
      links({ page, urlWith }) {
        const link = (to: number): string => urlWith({ [names.offset]: to });
        return {
          ...(offset > 0 && { first: link(0), prev: link(Math.max(0, offset - size)) }),
          next: page.hasNext ? link(offset + size) : undefined,
        };
      },
    };
  },
};
