import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS } from "../../gateway/internals.js";
import { nodeHandler } from "../../server/node-handler.js";
import { counted } from "../doctor/finding.js";
import type { Terminal } from "../terminal.js";
import { isWrite } from "./request.js";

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
  // `serigraph explain` runs only reads.
  let hasFailedRead = false;
  server.on("request", ({ method = "GET" }, response) => {
    if (!isWrite({ method })) response.on("close", () => (hasFailedRead ||= response.statusCode >= 500));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}`),
    async stop() {
      server.close().closeAllConnections();
      await once(server, "close");
      if (errors === 0) return;
      const orExplain = hasFailedRead ? " For a read, so does `serigraph explain <path>`." : "";
      warn(
        `warning: The gateway had ${counted(errors, "internal error")}. An onError hook in the config shows the cause.${orExplain}`,
      );
    },
  };
}
