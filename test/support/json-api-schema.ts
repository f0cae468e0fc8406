import { Ajv2020, type ValidateFunction } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { readShared, sharedFolder } from "./environment.js";

/** For `it.skipIf(!hasJsonApiSchema)`. */
export const hasJsonApiSchema = Boolean(sharedFolder);

let validate: ValidateFunction | undefined;

/** Equal values give the same text, whatever the order of their members. */
function canonical(value: unknown): string {
  return JSON.stringify(value, (_, each) =>
    each && typeof each === "object" && !Array.isArray(each)
      ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1)))
      : each,
  );
}

function compile(): ValidateFunction {
  const ajv = new Ajv2020({ allErrors: true });
  addFormats.default(ajv);
  // Ajv's own check compares every pair, which takes seconds for a large document.
  ajv.removeKeyword("uniqueItems").addKeyword({
    keyword: "uniqueItems",
    type: "array",
    error: { message: "must NOT have duplicate items" },
    validate: (isWanted: boolean, items: unknown[]) =>
      !isWanted || new Set(items.map(canonical)).size === items.length,
  });
  return ajv.compile(JSON.parse(readShared("jsonapi/1.0/schema.json")));
}

/** What the JSON:API 1.0 response schema has against a document: `[]` for a valid one. */
export function jsonApiFaults(document: unknown): string[] {
  validate ??= compile();
  if (validate(document)) return [];
  return validate.errors!.map((error) => `${error.instancePath || "/"} ${error.message}`);
}
