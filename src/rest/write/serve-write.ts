import type { DocumentRenderer, RenderRequest } from "../../adapters/document-renderer.js";
import { asDocument } from "../../adapters/input/read-body.js";
import { JSON_API, jsonApi } from "../../adapters/json-api/json-api.js";
import type { Layout, Routes } from "../../adapters/layout.js";
import type { Primary } from "../../adapters/prepared-document.js";
import { shownId } from "../../engine/authorize/hidden-ids.js";
import { checkQueryAllowed } from "../../engine/authorize/operation-rules.js";
import { runQuery } from "../../engine/execute/run-query.js";
import { applyChanges } from "../../engine/mutate/apply.js";
import type { ChangeSet } from "../../engine/mutate/change.js";
import { hasVersions, versionOf } from "../../engine/mutate/version.js";
import { Execution } from "../../engine/request/execution.js";
import type { Caller, Runtime } from "../../engine/request/runtime.js";
import { InputError, invalid } from "../../errors/input-error.js";
import type { Exchange, HttpRequest, HttpResponse } from "../../http/message.js";
import { pooledResponse } from "../../http/responses.js";
import type { Operation } from "../../model/operations.js";
import type { RenameKey } from "../../naming/case.js";
import { t } from "../../types/t.js";
import { Mismatch } from "../../types/type.js";
import type { Members } from "../../util/objects.js";
import type { Route } from "../router.js";
import { failUnlessCommitted } from "./answer.js";
import { type IdempotencyOptions, respondOnce, type WriteOnce } from "./idempotency.js";
import { sendsJsonApi } from "./methods.js";
import { readChanges, readWriteBody } from "./read-change.js";

/** A request to write, and how its answer is to look. */
export interface Write {
  readonly exchange: Exchange;
  readonly route: Exclude<Route, { kind: "aggregate" }>;
  readonly caller: Caller;
  readonly layout: Layout;
  /** Absent where the answer has no document. */
  readonly renderRequest: RenderRequest | undefined;
  readonly headers: Record<string, string>;
  readonly urlOf: Routes["urlOf"];
  readonly idempotency: IdempotencyOptions | undefined;
}

/** What a write gives to show. `undefined` is nothing at all. */
interface Written {
  readonly data?: object | null | undefined;
  readonly status?: number;
  readonly location?: string | undefined;
}

export async function serveWrite(
  runtime: Runtime,
  documents: DocumentRenderer,
  write: Write,
): Promise<HttpResponse> {
  const { exchange, route, caller, layout, renderRequest, headers, urlOf } = write;
  const { request } = exchange;
  // A mistake in `include` or `fields` is found before anything is written.
  const single = renderRequest && documents.prepare(renderRequest);
  const bodyLayout = route.kind === "relationship" ? jsonApi : bodyLayoutOf(request, layout, documents);
  const body = await readWriteBody(request, route, bodyLayout, runtime);
  const set =
    route.kind === "query"
      ? undefined
      : readChanges(request, route, body, bodyLayout, documents, runtime.limits);
  const args = set ? undefined : asDocument(body, runtime.limits);
  const document =
    renderRequest && set?.isBulk ? documents.prepare({ ...renderRequest, many: true }) : single;
  const execution = document?.start(caller) ?? new Execution(runtime, caller);

  // The response so far. It stands if the write is committed and its document cannot be made.
  const empty: HttpResponse = { status: 204, headers: {} };
  let status: number | undefined;
  let version: string | undefined;
  const mutate = async (once: WriteOnce): Promise<Primary | undefined> => {
    const written = await once(() =>
      route.kind === "query"
        ? runMutation(execution, route.entry, args!, document!.selector.rename())
        : runChanges(execution, set!, request.method, urlOf),
    );
    const { data, location } = written;
    const { model } = route.entry;
    status = written.status;
    if (location !== undefined) empty.headers.location = location;
    if (data && set && !set.isBulk && hasVersions(model)) version = await versionOf(execution, model, data);
    return data === undefined ? undefined : { data, routes: { links: {}, urlOf } };
  };
  const respond = async (once: WriteOnce): Promise<HttpResponse> => {
    const run = (): Promise<Primary | undefined> => mutate(once);
    const out = document ? await document.render(execution, run) : void (await execution.run(run));
    if (!out) return { ...empty, version };
    return pooledResponse(execution, out, { ...headers, ...empty.headers }, status, version);
  };
  return failUnlessCommitted(execution, empty, () =>
    respondOnce(write.idempotency, execution, request, body, respond),
  );
}

/** A body has the shape of the answer, unless its media type says JSON:API. */
function bodyLayoutOf(request: HttpRequest, layout: Layout, { adapters }: DocumentRenderer): Layout {
  return (
    (sendsJsonApi(request) ? adapters.layouts.find(({ mediaType }) => mediaType === JSON_API) : undefined) ??
    layout
  );
}

async function runChanges(
  execution: Execution,
  set: ChangeSet,
  method: string,
  urlOf: Write["urlOf"],
): Promise<Written> {
  const records = await applyChanges(execution, set);
  if (set.isBulk) return method === "DELETE" ? {} : { data: records, status: method === "POST" ? 201 : 200 };
  const [{ model, action }, record] = [set.changes[0]!, records[0]];
  if (!record || action === "delete") return {};
  if (action === "update") return { data: record };
  const id = shownId(execution, model, record);
  return { data: record, status: 201, location: id === undefined ? undefined : urlOf(model, id, record) };
}

async function runMutation(
  execution: Execution,
  mutation: Operation,
  body: Members,
  renameKey: RenameKey,
): Promise<Written> {
  checkQueryAllowed(execution, mutation);
  const args = t.object(mutation.args).definition.parse(body, { renameKey });
  if (args instanceof Mismatch) {
    throw new InputError(
      args.faults.map(({ path, expected, found }) =>
        invalid(path, `${path.join(".")}: expected ${expected}, found ${found}.`),
      ),
    );
  }
  return { data: await runQuery(execution, mutation, args as Members) };
}
