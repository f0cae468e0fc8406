import type { DocumentRenderer } from "../../adapters/document-renderer.js";
import { asDocument } from "../../adapters/input/read-body.js";
import { ResourceReader } from "../../adapters/input/resource-object.js";
import { JSON_API, jsonApi } from "../../adapters/json-api/json-api.js";
import type { PreparedDocument } from "../../adapters/prepared-document.js";
import { applyChanges } from "../../engine/mutate/apply.js";
import { Execution } from "../../engine/request/execution.js";
import type { Runtime } from "../../engine/request/runtime.js";
import { RequestError } from "../../errors/errors.js";
import { InputError, malformed, readEach } from "../../errors/input-error.js";
import { readJsonBody } from "../../http/body.js";
import { type MediaType, parseAccept, parseMediaType } from "../../http/media-type.js";
import { addVary, type Exchange, type HttpResponse } from "../../http/message.js";
import { checkMethod, jsonResponse } from "../../http/responses.js";
import { offers } from "../../model/actions.js";
import { type Catalog, entriesOf } from "../../model/catalog.js";
import { identityOf } from "../../model/identity.js";
import { hasOwnRoute } from "../../model/operations.js";
import type { Resource } from "../../model/resources.js";
import { WRITE_ACTIONS } from "../../model/writable.js";
import type { Rows } from "../../sources/contract/source.js";
import { groupBy } from "../../util/lists.js";
import { isList, type Members } from "../../util/objects.js";
import { fromUtf8 } from "../../util/utf8.js";
import { checkKnown, parseParameters } from "../parameters.js";
import { addRouteHeaders, NO_DOCUMENT } from "../response-headers.js";
import type { Router } from "../router.js";
import type { RestSettings } from "../settings.js";
import { failUnlessCommitted } from "./answer.js";
import { type AtomicOperation, readOperation } from "./atomic-operation.js";
import { respondOnce, type WriteOnce } from "./idempotency.js";
import { refuseIfMatch } from "./read-change.js";

// https://jsonapi.org/ext/atomic/

const EXTENSION = "https://jsonapi.org/ext/atomic";
const OPERATIONS = "atomic:operations";
export const ATOMIC_MEDIA_TYPE = `${JSON_API}; ext="${EXTENSION}"`;

export function servesOperations(catalog: Catalog, { adapters }: DocumentRenderer): boolean {
  const isTaken = entriesOf(catalog).some((entry) =>
    entry.kind === "query" && hasOwnRoute(entry)
      ? entry.routes.some(({ method, path }) => method === "POST" && path === "operations")
      : entry.path === "operations",
  );
  return !isTaken && adapters.layouts.includes(jsonApi) && catalog.resources.some(isWritten);
}

function isWritten(resource: Resource): boolean {
  const { model, options } = resource;
  return options.actions
    ? WRITE_ACTIONS.some((action) => offers(resource, action))
    : Boolean(model.options.writes);
}

/** Serves `/operations`, where many writes are one transaction. */
export class AtomicRoute {
  constructor(
    private readonly runtime: Runtime,
    private readonly documents: DocumentRenderer,
    private readonly catalog: Catalog,
    private readonly router: Router,
    private readonly settings: RestSettings,
  ) {}

  matches({ path }: Pick<Exchange, "path">): boolean {
    return /^\/operations\/?$/.test(path) && servesOperations(this.catalog, this.documents);
  }

  async serve(exchange: Exchange, respondToError: (error: unknown) => HttpResponse): Promise<HttpResponse> {
    const { runtime } = this;
    const { request } = exchange;
    exchange.checkOverride?.();
    const answered = checkMethod(request.method, ["POST"]);
    if (answered) return answered;
    checkMediaTypes(exchange);
    refuseIfMatch(request);
    if (!this.catalog.rest.lenientInput)
      checkKnown(parseParameters(exchange.query, runtime.limits), this.settings.parameters ?? []);
    const execution = new Execution(runtime, await exchange.caller());
    execution.sessions.writes = true;
    const body = asDocument(await readJsonBody(request, runtime), runtime.limits);
    const operations = this.#read(exchange, body);
    return failUnlessCommitted(execution, { status: 204, headers: {} }, () =>
      respondOnce(
        this.settings.idempotency,
        execution,
        request,
        body,
        (once) => this.#run(execution, exchange, operations, once),
        respondToError,
      ),
    );
  }

  async #run(
    execution: Execution,
    exchange: Exchange,
    operations: readonly AtomicOperation[],
    once: WriteOnce,
  ): Promise<HttpResponse> {
    const changes = operations.map(({ change }) => change);
    const write = async (): Promise<(object | null)[]> =>
      (await applyChanges(execution, { changes })).map((record, index) =>
        operations[index]!.returnsRecord ? record : null,
      );
    const records = await execution.run(() => once(write));
    const results: Members[] = operations.map(() => ({}));
    const shown = [...operations.keys()].filter((index) => records[index]);
    const headers: Record<string, string> = {};
    addRouteHeaders(headers, this.catalog.rest, NO_DOCUMENT, execution.context);
    if (shown.length === 0) return { status: 204, headers };
    const show = async (resource: Resource, indexes: readonly number[]): Promise<void> => {
      const data = await this.#render(
        execution,
        exchange,
        resource,
        indexes.map((index) => records[index]!),
      );
      for (const [at, index] of indexes.entries()) results[index] = { data: data[at] };
    };
    // They are shown side by side, so that their relationships load in batches.
    await Promise.all(
      [...groupBy(shown, (index) => operations[index]!.resource)].flatMap(([resource, indexes]) =>
        withoutRepeats(indexes, (index) => identityOf(resource.model, records[index]!)).map((some) =>
          show(resource, some),
        ),
      ),
    );
    addVary(headers, "Accept");
    return jsonResponse(200, ATOMIC_MEDIA_TYPE, { "atomic:results": results }, headers);
  }

  #read(exchange: Exchange, document: Members): AtomicOperation[] {
    const given = document[OPERATIONS];
    if (!isList(given) || given.length === 0 || "data" in document || "included" in document) {
      throw new InputError([
        malformed([], `The document must have ${OPERATIONS}, a list of at least one, and no data.`),
      ]);
    }
    const readers = new Map<Resource, ResourceReader>();
    const directory = {
      resources: this.catalog.resources,
      readerOf: (resource: Resource) =>
        readers.get(resource) ??
        readers.set(resource, new ResourceReader(this.#prepare(resource).selector)).get(resource)!,
      routeAt: (href: string) => this.router.entryRouteAt(pathWithin(href, exchange.base())),
    };
    return readEach(given, (operation, index) => readOperation(operation, [OPERATIONS, index], directory));
  }

  #prepare({ model, options }: Resource): PreparedDocument {
    return this.documents.prepare({
      models: [model],
      many: true,
      overrides: [options, { adapter: jsonApi, include: "" }],
    });
  }

  async #render(
    execution: Execution,
    exchange: Exchange,
    resource: Resource,
    records: Rows,
  ): Promise<unknown[]> {
    const routes = { links: {}, urlOf: this.router.urlsFor(exchange) };
    const writer = await this.#prepare(resource).render(execution, () => ({ data: records, routes }));
    execution.budget.countShown(0, writer.position);
    return (JSON.parse(fromUtf8(this.runtime.writers.copyAndRelease(writer))) as { data: unknown[] }).data;
  }
}

/** A document has each record once, but one that several operations change has a result for each. */
function withoutRepeats<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const lists: T[][] = [];
  for (const same of groupBy(items, keyOf).values())
    for (const [at, item] of same.entries()) (lists[at] ??= []).push(item);
  return lists;
}

/** An href may be a whole URL, or start with the base path, or be relative to it. */
function pathWithin(href: string, base: string): string {
  const withoutOrigin = (url: string): string => url.replace(/^https?:\/\/[^/]*/i, "");
  const [path, prefix] = [withoutOrigin(href), withoutOrigin(base)];
  return path.startsWith(`${prefix}/`) ? path.slice(prefix.length) : path;
}

function checkMediaTypes({ request, versionParameter }: Exchange): void {
  const isKnown = ({ parameters }: MediaType): boolean =>
    [...parameters].every(([name, value]) =>
      name === "ext" ? value.trim() === EXTENSION : name === "profile" || name === versionParameter,
    );
  const sent = parseMediaType(request.header("content-type") ?? "");
  if (sent.type !== JSON_API || !sent.parameters.has("ext") || !isKnown(sent)) {
    throw new RequestError(`Send the body as ${ATOMIC_MEDIA_TYPE}.`, { status: 415, header: "Content-Type" });
  }
  const accepted = parseAccept(request.header("accept")).filter(({ type }) => type === JSON_API);
  if (accepted.length > 0 && !accepted.some(isKnown)) {
    throw new RequestError(`This route serves ${ATOMIC_MEDIA_TYPE}.`, { status: 406, header: "Accept" });
  }
}
