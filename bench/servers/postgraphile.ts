import { createServer, type Server } from "node:http";
import { postgraphile } from "postgraphile";
import { grafserv } from "postgraphile/grafserv/node";
import { PostGraphileAmberPreset } from "postgraphile/presets/amber";

/** It caches plans and prepares statements by default. */
export async function postGraphileServer(preset: GraphileConfig.Preset): Promise<Server> {
  const instance = postgraphile({
    extends: [PostGraphileAmberPreset],
    grafserv: { graphiql: false, websockets: false, outputDataAsString: true },
    ...preset,
  });
  const server = createServer();
  await instance.createServ(grafserv).addTo(server);
  await instance.getSchema();
  return server;
}
