import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS } from "../../gateway/internals.js";
import { nodeHandler } from "../../server/node-handler.js";
import { counted } from "../doctor/finding.js";
import type { Terminal } from "../terminal.js";

export interface LocalServer {
  readonly url: URL;
  stop(): Promise<void>;
}

/** Serves the gateway on a free loopback port, so that it is called as its clients will call it. */
export async function serveLocally(gateway: Gateway, warn: Terminal["warn"]): Promise<LocalServer> {
  let errors = 0;
  // Without an `onError`, the gateway would log each error in full, with any credentials in it.
  const { hooks } = gateway[INTERNALS].runtime;
  if (!hooks.onError) Object.assign(hooks, { onError: () => errors++ });

  const server = createServer(nodeHandler(gateway));
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}`),
    async stop() {
      server.close().closeAllConnections();
      await once(server, "close");
      if (errors > 0)
        warn(
          `warning: The gateway had ${counted(errors, "internal error")}. \`serigraph explain <path>\` or an onError hook shows the cause.`,
        );
    },
  };
}
