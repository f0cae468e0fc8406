import { Ajv2020, type ValidateFunction } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { readShared, sharedFolder } from "./environment.js";

/** For `it.skipIf(!hasJsonApiSchema)`. */
export const hasJsonApiSchema = Boolean(sharedFolder);

let validate: ValidateFunction | undefined;

function compile(): ValidateFunction {
  const ajv = new Ajv2020({ allErrors: true });
  addFormats.default(ajv);
  return ajv.compile(JSON.parse(readShared("jsonapi/1.0/schema.json")));
}

/** What the JSON:API 1.0 response schema has against a document: `[]` for a valid one. */
export function jsonApiFaults(document: unknown): string[] {
  validate ??= compile();
  if (validate(document)) return [];
  return validate.errors!.map((error) => `${error.instancePath || "/"} ${error.message}`);
}
