import type { DocumentRenderer } from "../../adapters/document-renderer.js";
import { asDocument, checkNesting, readBody } from "../../adapters/input/read-body.js";
import { holdsList, readList } from "../../adapters/input/read-list.js";
import { ResourceReader } from "../../adapters/input/resource-object.js";
import type { Layout } from "../../adapters/layout.js";
import type { PreparedDocument } from "../../adapters/prepared-document.js";
import type { Change, ChangeAction, ChangeSet } from "../../engine/mutate/change.js";
import { type RawField, RawInput } from "../../engine/mutate/raw-input.js";
import { expectingVersion } from "../../engine/mutate/version.js";
import type { Limits } from "../../engine/request/limits.js";
import { RequestError } from "../../errors/errors.js";
import type { InputPath } from "../../errors/input-error.js";
import type { HttpRequest } from "../../http/message.js";
import type { Association, Model } from "../../model/model.js";
import { supportsBulk } from "../../model/writable.js";
import type { Members } from "../../util/objects.js";
import type { Route } from "../route.js";

export type RecordRoute = Exclude<Route, { kind: "query" | "aggregate" }>;

const MODES: Readonly<Record<string, RawField["mode"]>> = { POST: "add", DELETE: "remove" };

const BULK_ACTIONS: Readonly<Record<string, ChangeAction>> = {
  POST: "create",
  PUT: "upsert",
  PATCH: "update",
  DELETE: "delete",
};

/** The changes that a request asks for. Its body has the shape of `adapter`. */
export function readChanges(
  request: HttpRequest,
  route: RecordRoute,
  body: unknown,
  adapter: Layout,
  documents: DocumentRenderer,
  limits: Limits,
): ChangeSet {
  const { model, options, rest } = route.entry;
  const prepare = (many: boolean): PreparedDocument =>
    documents.prepare({ models: [model], many, overrides: [options, { adapter }] });
  const isBulk =
    route.kind === "list" &&
    (request.method !== "POST" ||
      (supportsBulk(model, "create") && holdsList(model, prepare(true), body, rest.lenientInput)));
  if (!isBulk)
    return {
      changes: [readChange(request, route, body, prepare, limits)],
      authorizesFirst: rest.lenientInput,
    };
  refuseIfMatch(request);
  checkNesting(body, limits);
  return {
    changes: readList(model, prepare(true), body, BULK_ACTIONS[request.method]!, rest.lenientInput),
    isBulk,
  };
}

export function refuseIfMatch(request: HttpRequest): void {
  if (request.header("if-match") !== undefined)
    throw new RequestError("If-Match can be checked only at a record's own route.", { header: "If-Match" });
}

function readChange(
  request: HttpRequest,
  route: RecordRoute,
  given: unknown,
  prepare: (many: boolean) => PreparedDocument,
  limits: Limits,
): Change {
  const { model, param: by, rest } = route.entry;
  const versions = versionsIn(request.header("if-match"));
  const target = route.kind === "list" ? undefined : { id: route.id, by, path: [] };
  if (route.kind === "one" && request.method === "DELETE")
    return { action: "delete", model, target, versions, input: RawInput.empty(model, []) };

  const document = asDocument(given, limits);
  const prepared = prepare(false);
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
  const body = readBody(model, prepared, document, action, by ? undefined : target?.id, rest.lenientInput);
  return {
    action,
    model,
    target: target && { ...target, claimed: by && body.target, subtype: body.target?.subtype },
    versions: versions ?? (target && body.version !== undefined ? expectingVersion(body.version) : undefined),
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
function versionsIn(ifMatch: string | undefined): Change["versions"] {
  if (ifMatch === undefined || ifMatch.trim() === "*") return undefined;
  const oneOf = ifMatch.split(",").map((tag) => /^\s*(?:W\/)?"?([^."]*)/.exec(tag)![1]!.trim());
  return { oneOf, header: "If-Match" };
}
