import type { DocumentRenderer } from "../adapters/document-renderer.js";
import { JSON_API } from "../adapters/json-api/json-api.js";
import { ErrorMasker, type PublicError } from "../engine/request/error-masker.js";
import { Execution } from "../engine/request/execution.js";
import type { Caller, Runtime } from "../engine/request/runtime.js";
import type { Exchange, HttpResponse } from "../http/message.js";
import type { Catalog } from "../model/catalog.js";
import { defaultLayout } from "./choose-layout.js";
import { errorResponse } from "./error-response.js";
import { formattedResponse } from "./format-error.js";
import type { Route } from "./route.js";
import { UnroutedError } from "./router.js";

/** As much of a request as is known when it fails. */
export interface FailedRequest extends Pick<Exchange, "request" | "query"> {
  readonly route?: Route | undefined;
  readonly caller?: Caller | undefined;
  readonly isAtomic?: boolean;
}

/** Makes the response to an error, in the format that its route or its request calls for. */
export class ErrorResponder {
  constructor(
    private readonly runtime: Runtime,
    private readonly documents: DocumentRenderer,
    private readonly catalog: Catalog,
  ) {}

  /** It never throws. If `formatError` does, that is logged, and the client gets the usual response. */
  respond(error: unknown, failed: FailedRequest): HttpResponse {
    const masker = new ErrorMasker(this.runtime.hooks, failed.caller?.scope);
    const masked = masker.mask(error);
    let response: HttpResponse | undefined;
    try {
      response = this.#formatted(masked, failed);
    } catch (fault) {
      masker.log(fault);
    }
    response ??= errorResponse(masked, failed.isAtomic || this.#wantsJsonApi(failed));
    return { ...response, isUnrouted: error instanceof UnroutedError };
  }

  #formatted(error: PublicError, { request, route, caller }: FailedRequest): HttpResponse | undefined {
    const { formatError } = route?.entry.rest ?? this.catalog.rest;
    if (!formatError) return undefined;
    const header = (name: string): string | undefined => request.header(name.toLowerCase());
    const options: unknown = this.documents.defaults.options;
    const { context } = new Execution(this.runtime, caller ?? { header, options });
    const models = (route ? [route.entry] : this.catalog.resources).map(({ model }) => model);
    return formattedResponse(formatError, error, models, route?.entry.options ?? {}, context);
  }

  /** Whether an error should be a JSON:API document. It must answer even where choosing the adapter fails. */
  #wantsJsonApi({ request, query, route }: FailedRequest): boolean {
    const { documents } = this;
    const { disabledParameters } = route?.entry.rest ?? this.catalog.rest;
    const named = disabledParameters.includes("adapter") ? null : new URLSearchParams(query).get("adapter");
    const hinted = [request.header("accept"), request.header("content-type")].some((header) =>
      header?.toLowerCase().includes(JSON_API),
    );
    try {
      if (named !== null) return documents.adapters.get(named).mediaType === JSON_API;
    } catch {
      // An adapter that is not known leaves the choice to the headers and the route.
    }
    try {
      return (
        hinted || route?.kind === "relationship" || defaultLayout(documents, route).mediaType === JSON_API
      );
    } catch {
      return false;
    }
  }
}
