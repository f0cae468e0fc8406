import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { nodeHandler } from "serigraph/node";
import { openDatabase } from "./database.js";
import { createTracker } from "./tracker.js";

const database = await openDatabase(process.env.DATABASE_URL);
const server = createServer(nodeHandler(createTracker(database)));

server.listen(Number(process.env.PORT || 4000), "127.0.0.1", () => {
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(`The tracker is at ${origin}, on ${database.kind}. Try:
  curl '${origin}/projects' -H 'Authorization: Bearer demo-ben'`);
});
