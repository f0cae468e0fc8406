import type { Limits } from "../../engine/request/limits.js";
import { trimSlashes } from "../../model/routes.js";
import { ApiContext, type ApiVersion } from "./api-context.js";
import { Components, joinWords, UniqueNames } from "./components.js";
import { withDeclaredHeaders } from "./headers.js";
import { withIdempotencyKey } from "./idempotency.js";
import type { Endpoint, OpenApiDocument, OperationObject } from "./objects.js";
import { readEndpoints } from "./reads.js";
import { replacedRoutes, shareTemplates } from "./templates.js";
import { writeEndpoints } from "./writes.js";

export interface OpenApiOptions {
  readonly info: OpenApiDocument["info"];
  readonly basePath: string | undefined;
  readonly limits: Limits;
  readonly takesIdempotencyKeys: boolean;
  readonly fallbackRoutes: readonly string[] | undefined;
  /** A version with a name is served under it. */
  readonly versions: readonly ApiVersion[];
  /** One of `versions`, which also serves the unversioned paths. */
  readonly defaultVersion: ApiVersion;
}

/** Describes every REST route, under every adapter that is served. The same declarations give the same document. */
export function describeApi(options: OpenApiOptions): OpenApiDocument {
  const { info, basePath = "", limits, versions, defaultVersion } = options;
  const components = new Components();
  const operationIds = new UniqueNames();
  const paths: Record<string, Record<string, OperationObject>> = {};
  const add = ({ method, path, operation }: Endpoint): void => {
    (paths[path] ??= {})[method] = {
      ...operation,
      operationId: operationIds.allocate(operation.operationId),
    };
  };
  for (const version of versions) {
    const endpoints = endpointsOf(new ApiContext(version, limits, components), options);
    if (version === defaultVersion) endpoints.forEach(add);
    if (version.name !== undefined)
      for (const endpoint of endpoints) add(withVersion(version.name, endpoint));
  }
  return {
    openapi: "3.1.0",
    info,
    // `publicUrl` differs from one deployment to the next, and the document should not.
    servers: [{ url: `/${encodeURI(trimSlashes(basePath))}` }],
    paths,
    components: components.build(),
  };
}

function endpointsOf(api: ApiContext, { takesIdempotencyKeys, fallbackRoutes }: OpenApiOptions): Endpoint[] {
  const isReplaced = replacedRoutes(api.catalog, fallbackRoutes);
  const endpoints = [...readEndpoints(api), ...writeEndpoints(api)]
    .filter(({ method, path, entry }) => entry?.kind !== "resource" || !isReplaced(method, path))
    .map(({ describe, ...endpoint }) => withDeclaredHeaders(api, { ...endpoint, operation: describe() }))
    .map((each) => (takesIdempotencyKeys && each.method !== "get" ? withIdempotencyKey(api, each) : each));
  return shareTemplates(endpoints);
}

function withVersion(version: string, { method, path, operation }: Endpoint): Endpoint {
  const operationId = operation.operationId + joinWords(version);
  const tags = operation.tags.map((tag) => `${version} ${tag}`);
  return { method, path: `/${version}${path}`, operation: { ...operation, operationId, tags } };
}
