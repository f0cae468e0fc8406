import type { DocumentRenderer, RenderRequest } from "../../adapters/document-renderer.js";
import { asDocument } from "../../adapters/input/read-body.js";
import { JSON_API, jsonApi } from "../../adapters/json-api/json-api.js";
import type { Layout, Routes } from "../../adapters/layout.js";
import type { PreparedDocument, Primary } from "../../adapters/prepared-document.js";
import { shownId } from "../../engine/authorize/hidden-ids.js";
import { checkQueryAllowed } from "../../engine/authorize/operation-rules.js";
import { runQuery } from "../../engine/execute/run-query.js";
import { applyChanges } from "../../engine/mutate/apply.js";
import type { ChangeSet } from "../../engine/mutate/change.js";
import { hasVersions, versionOf } from "../../engine/mutate/version.js";
import { Execution } from "../../engine/request/execution.js";
import type { Caller, Runtime } from "../../engine/request/runtime.js";
import { addVary, type Exchange, type HttpRequest, type HttpResponse } from "../../http/message.js";
import { pooledResponse } from "../../http/responses.js";
import type { Members } from "../../util/objects.js";
import { mutationArguments } from "../operation-arguments.js";
import { addRouteHeaders, NO_DOCUMENT } from "../response-headers.js";
import type { RouteParameters } from "../route-parameters.js";
import type { Route } from "../route.js";
import { failUnlessCommitted } from "./answer.js";
import { type IdempotencyOptions, respondOnce, type WriteOnce } from "./idempotency.js";
import { sendsJsonApi } from "./methods.js";
import { readChanges } from "./read-change.js";
import { readWriteBody } from "./write-body.js";

/** A request to write, and how its answer is to look. */
export interface Write {
  readonly exchange: Exchange;
  readonly route: Exclude<Route, { kind: "aggregate" }>;
  readonly own: RouteParameters["own"];
  readonly caller: Caller;
  readonly layout: Layout;
  /** Absent where the answer has no document. */
  readonly renderRequest: RenderRequest | undefined;
  readonly headers: Record<string, string>;
  readonly urlOf: Routes["urlOf"];
  readonly idempotency: IdempotencyOptions | undefined;
  readonly respondToError: (error: unknown) => HttpResponse;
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
  const { exchange, route, own, caller, layout, renderRequest, headers, urlOf } = write;
  const { request } = exchange;
  // A mistake in `include` or `fields` is found before anything is written.
  const single = renderRequest && documents.prepare(renderRequest);
  const bodyLayout = route.kind === "relationship" ? jsonApi : bodyLayoutOf(request, layout, documents);
  const body = await readWriteBody(exchange, route, own, bodyLayout, runtime);
  const set =
    route.kind === "query"
      ? undefined
      : readChanges(request, route, body, bodyLayout, documents, runtime.limits);
  const args = set ? undefined : asDocument(body, runtime.limits);
  const document =
    renderRequest && set?.isBulk ? documents.prepare({ ...renderRequest, many: true }) : single;
  const execution = document?.start(caller) ?? new Execution(runtime, caller);
  execution.sessions.writes = true;

  // The response so far. It stands if the write is committed and its document cannot be made.
  const empty: HttpResponse = { status: 204, headers: {} };
  const declared = declaredStatus(route, request.method);
  let status: number | undefined;
  let version: string | undefined;
  const mutate = async (once: WriteOnce): Promise<Primary | undefined> => {
    const written = await once(() =>
      route.kind === "query"
        ? runMutation(execution, route, own, args!, document!)
        : runChanges(execution, set!, request.method, urlOf),
    );
    const { data, location } = written;
    const { model, rest } = route.entry;
    status = declared ?? written.status;
    if (location !== undefined) empty.headers.location = location;
    if (data && set && !set.isBulk && hasVersions(model)) version = await versionOf(execution, model, data);
    const primary = data === undefined ? undefined : { data, routes: { links: {}, urlOf } };
    if (rest.headers.length > 0)
      addRouteHeaders(
        empty.headers,
        rest,
        (primary && document?.summaryOf(primary)) ?? NO_DOCUMENT,
        execution.context,
      );
    return declared === 204 ? undefined : primary;
  };
  const respond = async (once: WriteOnce): Promise<HttpResponse> => {
    const run = (): Promise<Primary | undefined> => mutate(once);
    const out = document ? await document.render(execution, run) : void (await execution.run(run));
    if (!out) return { ...empty, status: (!document && declared) || 204, version };
    const all = { ...headers, ...empty.headers };
    addVary(all, "Accept");
    return pooledResponse(execution, out, all, status, version);
  };
  return failUnlessCommitted(execution, empty, () =>
    respondOnce(write.idempotency, execution, request, body, respond, write.respondToError),
  );
}

function declaredStatus(route: Write["route"], method: string): number | undefined {
  if (route.kind === "query") return route.entry.options.status;
  const { create, update, destroy } = route.entry.options.status ?? {};
  if ("association" in route) return undefined;
  return method === "POST" ? create : method === "DELETE" ? destroy : update;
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
  route: Extract<Route, { kind: "query" }>,
  own: Members,
  body: Members,
  document: PreparedDocument,
): Promise<Written> {
  checkQueryAllowed(execution, route.entry);
  return { data: await runQuery(execution, route.entry, mutationArguments(route, own, body, document)) };
}
