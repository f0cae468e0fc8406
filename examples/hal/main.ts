import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { nodeHandler } from "serigraph/node";
import { createShop } from "./shop.js";

const server = createServer(nodeHandler(createShop().gateway));

server.listen(Number(process.env.PORT ?? 4000), "127.0.0.1", () => {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(`curl '${url}/orders?adapter=hal'`);
  console.log(`curl -H 'Accept: application/hal+json' ${url}/customers/1`);
});
