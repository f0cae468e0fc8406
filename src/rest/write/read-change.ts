import type { DocumentRenderer } from "../../adapters/document-renderer.js";
import { asDocument, readBody } from "../../adapters/input/read-body.js";
import { ResourceReader } from "../../adapters/input/resource-object.js";
import { JSON_API, jsonApi } from "../../adapters/json-api/json-api.js";
import type { Layout } from "../../adapters/layout.js";
import type { Change } from "../../engine/mutate/change.js";
import { type RawField, RawInput } from "../../engine/mutate/raw-input.js";
import type { Runtime } from "../../engine/request/runtime.js";
import { RequestError } from "../../errors/errors.js";
import type { InputPath } from "../../errors/input-error.js";
import { readJsonBody } from "../../http/body.js";
import { parseMediaType } from "../../http/media-type.js";
import type { HttpRequest } from "../../http/message.js";
import type { Association, Model } from "../../model/model.js";
import type { Members } from "../../util/objects.js";
import type { Route } from "../router.js";

export type RecordRoute = Exclude<Route, { kind: "query" | "aggregate" }>;

const MODES: Readonly<Record<string, RawField["mode"]>> = { POST: "add", DELETE: "remove" };

/** Accepts only JSON, which a cross-site form cannot send (CSRF). */
export async function readDocument(request: HttpRequest, layout: Layout, runtime: Runtime): Promise<Members> {
  const { type } = parseMediaType(request.header("content-type") ?? "");
  if (type === "application/json" || (type === layout.mediaType.toLowerCase() && type.endsWith("+json"))) {
    return asDocument(await readJsonBody(request, runtime), runtime.limits);
  }
  const expected = layout.mediaType === JSON_API ? JSON_API : "application/json";
  throw new RequestError(`Send the body as ${expected}.`, { status: 415, header: "Content-Type" });
}

/** The change that a request asks for. Its body has the shape of `layout`. */
export async function readChange(
  request: HttpRequest,
  route: RecordRoute,
  layout: Layout,
  documents: DocumentRenderer,
  runtime: Runtime,
): Promise<Change> {
  const { model, options, param: by } = route.entry;
  const versions = versionsIn(request.header("if-match"));
  const target = route.kind === "list" ? undefined : { id: route.id, by, path: [] };
  if (route.kind === "one" && request.method === "DELETE")
    return { action: "delete", model, target, versions, input: RawInput.empty(model, []) };

  const adapter = route.kind === "relationship" ? jsonApi : layout;
  const document = await readDocument(request, adapter, runtime);
  const prepared = documents.prepare({ models: [model], many: false, overrides: [options, { adapter }] });
  if ("association" in route) {
    const reader = new ResourceReader(prepared.selector);
    const input = readRelationshipInput(
      reader,
      model,
      route.association,
      document,
      [],
      MODES[request.method],
    );
    return { action: "update", model, target, versions, input };
  }
  const action = target ? "update" : "create";
  const body = readBody(model, prepared, document, action, by ? undefined : target?.id);
  return {
    action,
    model,
    target: target && { ...target, claimed: by && body.target, subtype: body.target?.subtype },
    versions,
    input: body.input,
  };
}

/** Reads a change to one relationship, whose linkage is `container.data`. */
export function readRelationshipInput(
  reader: ResourceReader,
  model: Model,
  association: Association,
  container: Members,
  path: InputPath,
  mode: RawField["mode"],
): RawInput {
  const input = RawInput.empty(model, path, true);
  const entry = reader.relationship(association, container, path, input.faults);
  input.add({ ...entry, path: [...path, "data"], mode });
  return input;
}

/** A record's ETag is its version, a dot and a digest of the document. Proxies that compress make it weak. */
function versionsIn(ifMatch: string | undefined): string[] | undefined {
  if (ifMatch === undefined || ifMatch.trim() === "*") return undefined;
  return ifMatch.split(",").map((tag) => /^\s*(?:W\/)?"?([^."]*)/.exec(tag)![1]!.trim());
}
