// A worker thread that sends the warm-up's requests, so that no client code runs in the server's V8 isolate.
import { workerData } from "node:worker_threads";
import { post } from "../servers/load.js";
import { checkNoErrors } from "./check.js";
import type { Request } from "./requests.js";

const { url, requests } = workerData as { url: string; requests: Request[] };

async function send(request: Request): Promise<void> {
  if ("operation" in request) return checkNoErrors(await post(url, request.operation));
  const { model, id, include } = request;
  const response = await fetch(new URL(`/model${model}s${id ? `/${id}` : ""}?include=${include}`, url), {
    headers: { "accept-encoding": "identity" },
  });
  const body = await response.text();
  if (!response.ok) throw new Error(`A warm-up request failed: ${body}`);
}

for (const request of requests) for (let run = 0; run < request.runs; run++) await send(request);
