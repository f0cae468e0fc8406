import type { Scope } from "../sources/contract/context.js";
import type { Awaitable } from "../util/promises.js";
import { RENDER_OPTIONS, type RenderOptions } from "./render-options.js";
import { REST_OPTIONS, type RestOptions } from "./rest-options.js";
import type { Without } from "./serializer.js";

/** What the REST routes of one resource or query do differently from the rest. */
export interface RouteOptions extends RenderOptions, RestOptions {
  /**
   * The REST path, without its leading slash. By default it is made from the name: `invoice-lines` for the
   * resource `InvoiceLine`, and `top-posts` for the query `topPosts`.
   */
  readonly path?: string;
  /**
   * Receives the gateway's scope, and returns the one to use on these REST routes. Do not use it to protect
   * records, because GraphQL and the includes of other routes still use the gateway's scope.
   */
  readonly scope?: (request: Request, scope: Scope) => Awaitable<Scope>;
  /** Set this to `false` to leave it out of GraphQL's root fields. Defaults to `true`. */
  readonly graphql?: boolean;
}

export type Action = "index" | "show" | "create" | "update" | "destroy" | "related";

export const ACTIONS: readonly Action[] = ["index", "show", "create", "update", "destroy", "related"];

/**
 * Gives one entry of a gateway's `resources` its own path or other options. A resource without options can be
 * listed as just its serializer.
 *
 * @example
 * const articles: ResourceOptions = { serializer: Post, path: "articles", adapter: "json_api" };
 * createGateway({ resources: [articles, User] });
 */
export interface ResourceOptions extends RouteOptions {
  /** The serializer to serve. It must have a `source`. */
  readonly serializer: Without<"pathMistake">;
  /**
   * The only actions to serve, in REST and in GraphQL. `"related"` stands for the routes of associations, such as
   * `/posts/1/comments`. By default, it serves all that the serializer can do.
   */
  readonly actions?: readonly Action[];
  /**
   * The HTTP statuses of successful writes. With 204, the response has no body. Defaults to
   * `{ create: 201, update: 200, destroy: 204 }`.
   */
  readonly status?: { readonly create?: number; readonly update?: number; readonly destroy?: number };
  /** Streams the whole collection to a client that accepts `application/x-ndjson`. Defaults to `false`. */
  readonly export?: boolean;
  /**
   * Attributes by which GraphQL can find one record, such as `["slug"]` for `projectBySlug(slug:)`. An array
   * among them names several that identify a record together.
   */
  readonly findBy?: readonly (string | readonly string[])[];
  /** The attribute that REST routes take in place of the id, such as `"slug"` for `/projects/ink`. */
  readonly param?: string;
  /**
   * Lets clients count, sum up and group the records by what they may filter on, with `issuesAggregate` and
   * `GET /issues/aggregate`. Defaults to `false`.
   */
  readonly aggregate?: boolean;
}

export const ROUTE_OPTIONS = [...RENDER_OPTIONS, ...REST_OPTIONS, "path", "scope", "graphql"];
