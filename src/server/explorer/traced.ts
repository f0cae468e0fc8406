import { preciseNow } from "../../engine/request/hooks.js";
import type { Trace } from "../../engine/request/runtime.js";
import type { Internals } from "../../gateway/internals.js";
import type { HttpRequest, HttpResponse } from "../../http/message.js";
import { jsonResponse } from "../../http/responses.js";
import type { Traced, TraceHeader } from "./protocol.js";

export const TRACE_HEADER: TraceHeader = "serigraph-trace";

/** More than anybody reads on a page, and an export could be any size. */
const MAX_BYTES = 2 ** 21;

/**
 * Answers a request as always, and wraps the response together with its source calls. The wrapper has no
 * CORS headers, so other sites cannot read it, whatever the gateway's `cors` allows.
 */
export async function answerTraced(handle: Internals["handle"], request: HttpRequest): Promise<HttpResponse> {
  const trace: Trace = { calls: [] };
  const startedAt = preciseNow();
  const response = await handle(request, trace);
  const traced: Traced = {
    status: response.status,
    headers: response.headers,
    ...(await readStart(response)),
    milliseconds: preciseNow() - startedAt,
    calls: trace.calls
      .toSorted((first, second) => first.startedAt - second.startedAt)
      .map((call) => ({
        target: call.target,
        source: call.source,
        keys: call.keys,
        statements: call.statements,
        start: call.startedAt - startedAt,
        milliseconds: call.milliseconds,
        // The cause of a fault is for the log alone, here as anywhere.
        hasFailed: "error" in call,
      })),
  };
  const wrapper = jsonResponse(200, "application/json", traced, {
    [TRACE_HEADER]: "1",
    "cache-control": "no-store",
  });
  return { ...wrapper, isUnrouted: response.isUnrouted };
}

async function readStart({ body, stream, release }: HttpResponse): Promise<Pick<Traced, "body" | "isCut">> {
  const decoder = new TextDecoder();
  let text = "";
  let room = MAX_BYTES;
  for await (const chunk of stream ?? (body ? [body] : [])) {
    text += decoder.decode(chunk.subarray(0, room), { stream: true });
    room -= chunk.length;
    if (room < 0) break;
  }
  release?.();
  return { body: text, isCut: room < 0 };
}
