import type { RenderRequest } from "../adapters/document-renderer.js";
import type { RenderOptions } from "../declare/render-options.js";
import type { Call } from "./call.js";
import { aggregateOptions } from "./group-request.js";
import { readFieldArguments, readFields, readInclude, readIncludeArguments } from "./parameters.js";
import { rebaseIncludes } from "./relationship.js";
import { headersSeeRecords } from "./response-headers.js";
import type { Router } from "./router.js";

/** The document that a request asks for. */
export function renderRequestOf({ route, parameters, layout }: Call, router: Router): RenderRequest {
  const asked: RenderOptions = {
    adapter: layout,
    include: readInclude(parameters.include),
    fields: readFields(parameters.fields),
    fieldArgs: readFieldArguments(parameters.fieldArgs),
  };
  if (route.kind === "aggregate") {
    const { aggregation, options } = route.entry;
    return {
      models: [aggregation!.result.owner],
      many: false,
      overrides: [aggregateOptions(options), asked],
    };
  }
  const { model, options, rest } = route.entry;
  const listArguments = readIncludeArguments(parameters);
  const needsWholeRecords = headersSeeRecords(rest);
  if (!("association" in route)) {
    const many = route.kind === "list" || (route.kind === "query" && route.entry.many);
    return { models: [model], many, overrides: [options, asked], listArguments, needsWholeRecords };
  }
  // The related records look as they do on their own route.
  const { association: via } = route;
  const own = via.isUnion ? undefined : router.resourceOf(via.targets[0]!)?.options;
  const { include, ...lists } =
    route.kind === "related" ? { include: asked.include, listArguments } : rebaseIncludes(via, parameters);
  return {
    models: via.targets,
    many: via.many,
    overrides: [
      { ...own, options: options.options as unknown },
      { ...asked, include },
    ],
    ...lists,
    via,
    needsWholeRecords,
  };
}
