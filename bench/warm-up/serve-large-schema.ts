import { once } from "node:events";
import { createServer } from "node:http";
import { Worker } from "node:worker_threads";
import { createGateway, type Gateway } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { openKysely } from "../harness/kysely.js";
import { listen } from "../servers/listen.js";
import { checkNoErrors } from "./check.js";
import { createModels } from "./models.js";
import { adapterOf, createRequests, type Request } from "./requests.js";
import { declareSerializers } from "./serializers.js";
import { largeSchemaBeside } from "./tables.js";

export interface WarmUpOptions {
  /** A schema from `loadSchema`. With it, some of the models are read from PostgreSQL. */
  readonly schema?: string;
  readonly prepares?: boolean;
  /** Two fifths of the requests go through the Node handler. */
  readonly overHttp?: boolean;
}

async function sendOverHttp(gateway: Gateway<any>, requests: readonly Request[]): Promise<void> {
  const server = createServer(nodeHandler(gateway));
  const workerData = { url: await listen(server), requests };
  try {
    await once(new Worker(new URL("client.js", import.meta.url), { workerData }), "exit");
  } finally {
    server.close();
  }
}

async function serve({ schema, prepares, overHttp }: WarmUpOptions): Promise<Gateway<any>> {
  const db = schema ? openKysely(largeSchemaBeside(schema), { prepares }) : undefined;
  const models = createModels();
  const serializers = declareSerializers(models, db);
  const gateway = createGateway({
    resources: models.map((model) => ({ serializer: serializers[model.index]!, adapter: adapterOf(model) })),
  });

  async function call(request: Request): Promise<void> {
    if ("operation" in request) return checkNoErrors(await gateway.graphql(request.operation));
    const { id, include } = request;
    const model = models[request.model]!;
    const data = id ? model.rows[id - 1] : model.rows;
    await gateway.render(serializers[model.index]!, data, { adapter: adapterOf(model), include });
  }

  const requests = createRequests(models);
  const remote = overHttp ? requests.filter((_, index) => index % 5 < 2) : [];
  try {
    for (const request of requests.filter((each) => !remote.includes(each)))
      for (let run = 0; run < request.runs; run++) await call(request);
    if (overHttp) await sendOverHttp(gateway, remote);
  } finally {
    await db?.destroy();
  }
  return gateway;
}

/** An application keeps its schema, and V8 would forget the shapes of one that was collected. */
let served: Promise<Gateway<any>> | undefined;

/**
 * Serves many requests from 200 serializers, once in a process. In a process that has seen only one small schema,
 * V8 specializes the library's code for its few shapes and callbacks, which it cannot do in a real application.
 */
export async function serveLargeSchema(options: WarmUpOptions = {}): Promise<void> {
  await (served ??= serve(options));
}
