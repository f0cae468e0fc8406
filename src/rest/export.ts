import type { DocumentRenderer, RenderRequest } from "../adapters/document-renderer.js";
import type { Layout } from "../adapters/layout.js";
import { attributes } from "../adapters/plain.js";
import type { ListArguments } from "../engine/arguments/criteria.js";
import { readPaging } from "../engine/arguments/paging.js";
import { nodesIn } from "../engine/execute/result-node.js";
import { pageOfModel } from "../engine/fetch/pages.js";
import { ErrorMasker } from "../engine/request/error-masker.js";
import { OverloadError } from "../engine/request/memory-pool.js";
import type { Caller, Runtime } from "../engine/request/runtime.js";
import { Sessions } from "../engine/request/sessions.js";
import { UnsentResponse } from "../engine/request/unsent-response.js";
import type { HttpResponse } from "../http/message.js";
import { NDJSON } from "./negotiate.js";

/** One record to a line, as `attributes` shows it. */
export const lines: Layout = {
  ...attributes,
  name: "ndjson",
  mediaType: NDJSON,
  prepare: () =>
    function* (steps, document) {
      const { writer } = steps;
      for (const node of nodesIn(document.data)) {
        if (steps.isLarge) yield* steps.node(node);
        else writer.node(node);
        writer.out.byte(0x0a);
        if (steps.isStepOver()) yield;
      }
    },
};

const RETRY_MILLISECONDS = 250;

interface Chunk {
  readonly bytes: Uint8Array;
  readonly next: string | undefined;
}

/**
 * Streams a whole collection. Each chunk is a request of its own as far as limits and loaders go, and
 * is fetched only when the one before it has been taken. The first is fetched at once, so that a
 * mistake still gets its status.
 */
export async function exportCollection(
  runtime: Runtime,
  documents: DocumentRenderer,
  request: RenderRequest,
  { filter, sort, parameters }: ListArguments,
  caller: Caller,
): Promise<Pick<HttpResponse, "stream" | "unsent">> {
  const document = documents.prepare(request);
  const model = request.models[0]!;
  const unsent = new UnsentResponse(runtime);
  const sessions = new Sessions(runtime, caller.scope, true);
  unsent.onRelease = () => sessions.end();
  const fetchChunk = async (after: string | undefined): Promise<Chunk> => {
    const execution = document.start({ ...caller, trace: undefined, sessions });
    let next: string | undefined;
    const out = await document.render(execution, async () => {
      const args = { filter, sort, parameters, first: runtime.limits.maxPageSize, after };
      const page = await pageOfModel(
        execution,
        model,
        readPaging(execution, model, args, { cursorsAreShown: false }),
      );
      if (page.hasNext) next = page.cursorAt(-1)!;
      return { data: page.records };
    });
    if (next === undefined) sessions.end();
    const bytes = runtime.writers.copyAndRelease(out);
    if (bytes.length >= runtime.memory.unit) {
      unsent.admit(bytes.length);
      unsent.hold(bytes.length);
    }
    return { bytes, next };
  };
  /** It is too late for a 503, so the stream waits for memory. It holds none meanwhile. */
  const fetchLaterChunk = async (after: string): Promise<Chunk> => {
    const deadline = Date.now() + runtime.limits.timeout;
    // A source that never waits, such as SQLite, would otherwise keep every other request out until the end.
    for (let delay = 0; ; delay = RETRY_MILLISECONDS) {
      await new Promise((resolve) => setTimeout(resolve, delay));
      try {
        return await fetchChunk(after);
      } catch (error) {
        if (error instanceof OverloadError && Date.now() < deadline) continue;
        // The status has gone out, so all that can be done about a fault is to log it and break the stream off.
        new ErrorMasker(runtime.hooks, caller.scope).log(error);
        throw error;
      }
    }
  };
  let chunk: Chunk | undefined = await fetchChunk(undefined).catch((error: unknown) => {
    sessions.end();
    throw error;
  });
  async function* stream(): AsyncIterable<Uint8Array> {
    try {
      while (chunk) {
        const { next }: Chunk = chunk;
        yield chunk.bytes;
        chunk = undefined;
        unsent.hold(0);
        if (next !== undefined) chunk = await fetchLaterChunk(next);
      }
    } finally {
      unsent.release();
    }
  }
  return { stream: stream(), unsent };
}
