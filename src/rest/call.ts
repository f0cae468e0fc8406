import type { Layout } from "../adapters/layout.js";
import type { Exchange } from "../http/message.js";
import type { RouteParameters } from "./route-parameters.js";
import type { Route } from "./route.js";

/** A request whose route, parameters and layout are known. */
export interface Call extends RouteParameters {
  readonly exchange: Exchange;
  readonly route: Route;
  readonly layout: Layout;
}
