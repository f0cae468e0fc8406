export { nodeHandler, type NodeHandler, type NodeHandlerOptions } from "./server/node-handler.js";
