import type { Scope } from "../sources/contract/context.js";
import type { Awaitable } from "../util/promises.js";
import { RENDER_OPTIONS, type RenderOptions } from "./render-options.js";
import type { Serializer } from "./serializer.js";

/** What the REST routes of one resource or query do differently from the rest. */
export interface RouteOptions extends RenderOptions {
  /** The path, without its leading slash: by default `invoice-lines` for `InvoiceLine`. */
  readonly path?: string;
  /** Returns these REST routes a scope of their own. GraphQL keeps the gateway's. */
  readonly scope?: (request: Request, scope: Scope) => Awaitable<Scope>;
  /** With `false`, it has no root fields in GraphQL. */
  readonly graphql?: boolean;
}

export interface ResourceOptions extends RouteOptions {
  readonly serializer: Serializer;
  /** Streams the whole collection to a client that accepts `application/x-ndjson`. */
  readonly export?: boolean;
}

export const ROUTE_OPTIONS = [...RENDER_OPTIONS, "path", "scope", "graphql"];
