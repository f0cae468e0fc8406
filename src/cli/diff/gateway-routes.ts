import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS } from "../../gateway/internals.js";
import { CommandError } from "../terminal.js";
import type { ReplayRequest } from "./request.js";

/** What the config says about a request, without running it. */
export class GatewayRoutes {
  constructor(gateway: Gateway) {
    if ("fallback" in gateway[INTERNALS].options)
      throw new CommandError("A gateway with a fallback needs --new.");
  }

  leavesToFallback(_: ReplayRequest): boolean {
    return false;
  }

  routeOf(_: ReplayRequest): string | undefined {
    return undefined;
  }
}
