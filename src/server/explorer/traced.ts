import { preciseNow } from "../../engine/request/hooks.js";
import type { Trace } from "../../engine/request/runtime.js";
import type { Internals } from "../../gateway/internals.js";
import type { HttpRequest, HttpResponse } from "../../http/message.js";
import { jsonResponse } from "../../http/responses.js";
import type { DeclaredOnly, TraceHeader, TraceResult } from "./protocol.js";

export const TRACE_HEADER: TraceHeader = "serigraph-trace";

const DECLARED_ONLY: DeclaredOnly = "declared";

/** Bodies are truncated to this size: nobody reads more on a page, and an export can be any size. */
const MAX_BYTES = 2 ** 21;

/**
 * Handles a request normally, and wraps the response together with its source calls. The wrapper has no CORS
 * headers, so other sites cannot read it, whatever the gateway's `cors` allows.
 */
export async function handleTraced(internals: Internals, request: HttpRequest): Promise<HttpResponse> {
  const trace: Trace = { calls: [] };
  const startedAt = preciseNow();
  const response = (await refuseForwarding(internals, request)) ?? (await internals.handle(request, trace));
  const traced: TraceResult = {
    status: response.status,
    headers: response.headers,
    ...(await readBodyPrefix(response)),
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
        // As everywhere, an error's cause is only logged and never sent.
        hasFailed: "error" in call,
      })),
  };
  const wrapper = jsonResponse(200, "application/json", traced, {
    [TRACE_HEADER]: "1",
    "cache-control": "no-store",
  });
  return { ...wrapper, isUnrouted: response.isUnrouted };
}

/** A read runs by itself, even from a link that someone has sent, and the old server's GET may change things. */
async function refuseForwarding(
  { forwards }: Internals,
  request: HttpRequest,
): Promise<HttpResponse | undefined> {
  if (request.method !== "GET" || request.header(TRACE_HEADER) !== DECLARED_ONLY) return undefined;
  if (!(await forwards(request))) return undefined;
  const detail = "The gateway leaves this path to its fallback. Press Run to send it there.";
  return jsonResponse(404, "application/problem+json", { type: "about:blank", status: 404, detail });
}

async function readBodyPrefix({
  body,
  stream,
  release,
  unsent,
}: HttpResponse): Promise<Pick<TraceResult, "body" | "isCut">> {
  const decoder = new TextDecoder();
  let text = "";
  let remaining = MAX_BYTES;
  for await (const chunk of stream ?? (body ? [body] : [])) {
    text += decoder.decode(chunk.subarray(0, remaining), { stream: true });
    remaining -= chunk.length;
    if (remaining < 0) break;
  }
  unsent?.release();
  release?.();
  return { body: text, isCut: remaining < 0 };
}
