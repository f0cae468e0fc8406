import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { nodeHandler } from "serigraph/node";
import { createBlog } from "./blog.js";
import { tour } from "./tour.js";

const port = Number(process.env.PORT || 4000);
const host = process.env.HOST || "127.0.0.1";

const explorer = process.env.NODE_ENV !== "production";

const server = createServer(nodeHandler(createBlog().gateway, { explorer }));

server.on("error", (error) => {
  console.error(`${error.message}\nSet PORT or HOST to serve the blog somewhere else.`);
  process.exitCode = 1;
});

server.listen(port, host, () => {
  const { address, family, port } = server.address() as AddressInfo;
  const origin = `http://${family === "IPv6" ? `[${address}]` : address}:${port}`;
  const invitation = explorer ? "Open that in a browser for the explorer.\n" : "";
  console.log(`The blog is at ${origin}\n${invitation}${tour(origin)}`);
});
