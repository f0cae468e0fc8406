export { gracefulShutdown, type GracefulShutdownOptions } from "./server/graceful-shutdown.js";
export { nodeHandler, type NodeHandler, type NodeHandlerOptions } from "./server/node-handler.js";
