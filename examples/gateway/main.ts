import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { nodeHandler } from "serigraph/node";
import { createAccounts } from "./accounts.js";
import { openDatabase } from "./database.js";
import { joinSources } from "./gateway.js";

async function listen(server: Server, port: number): Promise<string> {
  await once(server.listen(port, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

const accounts = createAccounts((line) => console.log(`accounts: ${line}`));
const db = openDatabase((sql) => console.log(`database: ${sql}`));
const gateway = joinSources(db, await listen(accounts, 0));
const query = "{ posts { title author { name } } }";

try {
  const origin = await listen(createServer(nodeHandler(gateway)), Number(process.env.PORT || 4000));
  console.log(`The gateway is at ${origin}. What it asks of the database and the service is printed below.

Posts with their authors
  curl '${origin}/graphql' -H 'Content-Type: application/json' -d '${JSON.stringify({ query })}'

Users, from both of the service's pages, with their posts
  curl '${origin}/users?sort=-name'

Posts filtered by what only the service knows
  curl -g '${origin}/posts?filter[author.city]=Lisbon&include=author&adapter=json_api'
`);
} catch (error) {
  console.error(`${(error as Error).message}\nSet PORT to serve the gateway somewhere else.`);
  process.exitCode = 1;
  accounts.close();
}
