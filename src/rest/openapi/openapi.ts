import type { Limits } from "../../engine/request/limits.js";
import { trimSlashes } from "../../model/catalog.js";
import { Components, joinWords, Names } from "./components.js";
import { type ApiVersion, DescribedApi } from "./described-api.js";
import type { Endpoint, OpenApiDocument, OperationObject } from "./objects.js";
import { readEndpoints } from "./reads.js";
import { writeEndpoints } from "./writes.js";

export interface OpenApiOptions {
  readonly info: OpenApiDocument["info"];
  readonly basePath: string | undefined;
  readonly limits: Limits;
  /** A version with a name is served under it. */
  readonly versions: readonly ApiVersion[];
  /** One of `versions`, which also answers the paths that name none. */
  readonly defaultVersion: ApiVersion;
}

/** Each describes one kind of route. */
const DESCRIBERS: readonly ((api: DescribedApi) => Endpoint[])[] = [readEndpoints, writeEndpoints];

/** Describes every REST route, under every adapter that is served. The same declarations give the same document. */
export function describeApi(options: OpenApiOptions): OpenApiDocument {
  const { info, basePath = "", limits, versions, defaultVersion } = options;
  const components = new Components();
  const operationIds = new Names();
  const paths: Record<string, Record<string, OperationObject>> = {};
  const add = ({ method, path, operation }: Endpoint): void => {
    (paths[path] ??= {})[method] = { ...operation, operationId: operationIds.take(operation.operationId) };
  };
  for (const version of versions) {
    const api = new DescribedApi(version, limits, components);
    const endpoints = DESCRIBERS.flatMap((describe) => describe(api));
    if (version === defaultVersion) endpoints.forEach(add);
    if (version.name !== undefined) for (const endpoint of endpoints) add(under(version.name, endpoint));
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

function under(version: string, { method, path, operation }: Endpoint): Endpoint {
  const operationId = operation.operationId + joinWords(version);
  const tags = operation.tags.map((tag) => `${version} ${tag}`);
  return { method, path: `/${version}${path}`, operation: { ...operation, operationId, tags } };
}
