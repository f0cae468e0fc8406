import type { Operation } from "../../model/operations.js";
import type { Resource } from "../../model/resources.js";
import type { Schema } from "./schema.js";

// The objects of https://spec.openapis.org/oas/v3.1.0, as far as they are written here.

export interface Reference {
  readonly $ref: string;
}

export interface Parameter {
  readonly name: string;
  readonly in: "path" | "query" | "header";
  readonly description?: string | undefined;
  readonly required?: boolean | undefined;
  readonly style?: "form" | "deepObject";
  readonly explode?: boolean;
  readonly schema: Schema;
}

export interface MediaType {
  readonly schema: Schema;
  /** How a form writes the members that are not plain values. */
  readonly encoding?: Readonly<Record<string, Pick<Parameter, "style" | "explode">>> | undefined;
}

/** By media type. */
export type Content = Readonly<Record<string, MediaType>>;

export interface ResponseObject {
  readonly description: string;
  readonly headers?: Readonly<Record<string, Reference>> | undefined;
  readonly content?: Content;
}

export interface OperationObject {
  readonly operationId: string;
  readonly tags: readonly string[];
  readonly summary: string;
  readonly description?: string | undefined;
  readonly deprecated?: boolean | undefined;
  readonly parameters: readonly (Parameter | Reference)[];
  readonly requestBody?: { readonly required: boolean; readonly content: Content };
  readonly responses: Readonly<Record<string, ResponseObject | Reference>>;
  /** The adapter of a request that chooses none. */
  readonly "x-default-adapter"?: string;
}

export interface Sections {
  readonly schemas: Schema;
  readonly parameters: Parameter;
  readonly headers: Pick<Parameter, "description" | "schema">;
  readonly responses: ResponseObject;
}

export interface OpenApiDocument {
  readonly openapi: string;
  readonly info: { readonly title: string; readonly version: string };
  readonly servers: readonly { readonly url: string }[];
  /** By path, then by method in lower case. */
  readonly paths: Readonly<Record<string, Readonly<Record<string, OperationObject>>>>;
  readonly components: { readonly [Section in keyof Sections]: Readonly<Record<string, Sections[Section]>> };
}

/** One method on one path. The path, from the root of its version, and the id are not yet unique in the document. */
export interface Endpoint {
  readonly method: string;
  readonly path: string;
  /** `/operations` has none. */
  readonly entry?: Resource | Operation | undefined;
  readonly operation: OperationObject;
}

/** An endpoint that another may replace. Describing it adds components, so that waits until it is known to be served. */
export interface PlannedEndpoint extends Omit<Endpoint, "operation"> {
  readonly describe: () => OperationObject;
}
