import type { DocumentRenderer, RenderRequest } from "../adapters/document-renderer.js";
import type { Layout } from "../adapters/layout.js";
import { attributes } from "../adapters/plain.js";
import type { ListArguments } from "../engine/arguments/criteria.js";
import { readPaging } from "../engine/arguments/paging.js";
import { nodesIn } from "../engine/execute/result-node.js";
import { pageOfModel } from "../engine/fetch/pages.js";
import { ErrorMasker } from "../engine/request/error-masker.js";
import type { Caller, Runtime } from "../engine/request/runtime.js";
import { NDJSON } from "./negotiate.js";

/** One record to a line, as `attributes` shows it. */
export const lines: Layout = {
  ...attributes,
  name: "ndjson",
  mediaType: NDJSON,
  prepare: () => (writer, document) => {
    for (const node of nodesIn(document.data)) {
      writer.node(node);
      writer.out.byte(0x0a);
    }
  },
};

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
): Promise<AsyncIterable<Uint8Array>> {
  const document = documents.prepare(request);
  const model = request.models[0]!;
  const fetchChunk = async (after: string | undefined): Promise<Chunk> => {
    const execution = document.start({ ...caller, trace: undefined });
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
    return { bytes: runtime.writers.copyAndRelease(out), next };
  };
  async function* stream(chunk: Chunk): AsyncIterable<Uint8Array> {
    yield chunk.bytes;
    while (chunk.next !== undefined) {
      // A source that never waits, such as SQLite, would otherwise keep every other request out until the end.
      await new Promise((resolve) => setTimeout(resolve));
      // The status has gone out, so all that can be done about a fault is to log it and break the stream off.
      chunk = await fetchChunk(chunk.next).catch((error: unknown) => {
        if ((error as { code?: unknown } | undefined)?.code !== "CLIENT_GONE")
          new ErrorMasker(runtime.hooks, caller.scope).log(error);
        throw error;
      });
      yield chunk.bytes;
    }
  }
  return stream(await fetchChunk(undefined));
}
