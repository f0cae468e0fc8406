import { createServer } from "node:http";
import { SourceError } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { openNotebook } from "./notebook.js";
import { serveParent } from "./server-process.js";

const { gateway } = openNotebook(process.argv[2]!, {
  onError: ({ error }) => void (error instanceof SourceError || console.error(error)),
});
await serveParent(createServer({ keepAliveTimeout: 60_000 }, nodeHandler(gateway)));
