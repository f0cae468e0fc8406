import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { nodeHandler } from "serigraph/node";
import { traceRequest } from "serigraph/testing";
import { gateway, Post } from "./blog.js";

const server = createServer(nodeHandler(gateway)).listen(0, "127.0.0.1");
await once(server, "listening");
const rest = await (await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}/posts`)).json();
server.close();

const record = { id: 1, title: "Mixing ink", state: "live" as const, author_id: 7 };
const serialized = await gateway.serialize(Post, record, { scope: { admin: false } });
const { body, calls } = await traceRequest(gateway, { query: "{ posts { title author { name } } }" });

console.log(JSON.stringify({ serialized, rest, graphql: body, calls: calls.length }));
