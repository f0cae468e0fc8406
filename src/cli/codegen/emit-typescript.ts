import { UniqueNames } from "../../rest/openapi/components.js";
import type { OpenApiDocument, OperationObject } from "../../rest/openapi/objects.js";
import type { Schema } from "../../rest/openapi/schema.js";
import { isList, isObject } from "../../util/objects.js";
import { type Bodies, nameIn, presentKeys, routesOf } from "./read-openapi.js";

/**
 * Emits a type for each named schema, and two that map routes and adapters to their bodies. The output uses
 * no imports or globals.
 */
export function emitTypeDeclarations(document: OpenApiDocument): string {
  const routes = [...routesOf(document)];
  const names = new UniqueNames();
  const named = Object.entries(document.components.schemas).map(([name, schema]) => {
    const type = typeOf(schema, "");
    const isInterface = schema.type === "object" && schema.allOf === undefined;
    const declaration = isInterface
      ? `interface ${names.allocate(name)} ${type}`
      : `type ${names.allocate(name)} = ${type};`;
    return `${comment(schema, "")}export ${declaration}\n`;
  });
  const byRoute = (name: string, description: string, side: "requests" | "responses"): string[] => {
    const members = routes.flatMap(([key, route]) => routeMember(key, route.operation, route[side]));
    const declaration = `export interface ${names.allocate(name)} {\n${members.join("")}}\n`;
    return members.length === 0 ? [] : [comment({ description }, "") + declaration];
  };
  const declarations = [
    ...named,
    ...byRoute("Requests", "The body that each route takes, by adapter.", "requests"),
    ...byRoute("Responses", "The body of each route's successful response, by adapter.", "responses"),
  ];
  return declarations.join("\n") || "export {};\n";
}

function routeMember(route: string, operation: OperationObject, bodies: Bodies): string[] {
  const adapters = [...bodies].map(
    ([adapter, { schema }]) => `    ${keyOf(adapter)}: ${typeOf(schema, "    ")};\n`,
  );
  return bodies.size === 0
    ? []
    : [`${comment(operation, "  ")}  ${keyOf(route)}: {\n${adapters.join("")}  };\n`];
}

function typeOf(schema: Schema | boolean, indent: string): string {
  return alternativesOf(schema, indent).join(" | ") || "never";
}

function alternativesOf(schema: Schema | boolean, indent: string): string[] {
  if (typeof schema === "boolean") return schema ? ["unknown"] : [];
  if (schema.$ref !== undefined) return [nameIn(schema.$ref, "schemas") ?? "unknown"];
  if (schema.const !== undefined) return [JSON.stringify(schema.const)];
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value));
  if (schema.allOf) return [schema.allOf.map((part) => operand(part, indent)).join(" & ")];
  const all =
    (schema.anyOf ?? schema.oneOf)?.flatMap((each) => alternativesOf(each, indent)) ??
    [schema.type ?? "unknown"].flat().map((type) => plainType(type, schema, indent));
  return all.includes("unknown") ? ["unknown"] : [...new Set(all)];
}

function plainType(type: string, schema: Schema, indent: string): string {
  if (type === "object") return objectType(schema, indent);
  // The schema of a `t.custom` may be a tuple's.
  if (type === "array")
    return `${isObject(schema.items) && !("prefixItems" in schema) ? operand(schema.items, indent) : "unknown"}[]`;
  if (type === "integer") return "number";
  return ["string", "number", "boolean", "null"].includes(type) ? type : "unknown";
}

function operand(schema: Schema, indent: string): string {
  const needsParentheses = alternativesOf(schema, "").length > 1 || isList(schema.allOf);
  return needsParentheses ? `(${typeOf(schema, indent)})` : typeOf(schema, indent);
}

function objectType(schema: Schema, indent: string): string {
  const inner = `${indent}  `;
  const present = presentKeys(schema);
  const members = Object.entries(schema.properties ?? {}).map(([key, member]) => {
    return `${comment(member, inner)}${inner}${keyOf(key)}${present.includes(key) ? "" : "?"}: ${typeOf(member, inner)};\n`;
  });
  const { additionalProperties: others } = schema;
  if (members.length === 0) return `{ [key: string]: ${typeOf(others ?? true, indent)} }`;
  return `{\n${members.join("")}${others ? `${inner}[key: string]: unknown;\n` : ""}${indent}}`;
}

function keyOf(key: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(key) ? key : JSON.stringify(key);
}

function comment(
  { description, deprecated }: Pick<Schema, "description" | "deprecated">,
  indent: string,
): string {
  const lines = [
    ...(description?.split(/\r\n?|[\n\u2028\u2029]/) ?? []),
    ...(deprecated ? ["@deprecated"] : []),
  ].map((line) => line.replaceAll("*/", "*\\/"));
  if (lines.length === 0) return "";
  if (lines.length === 1) return `${indent}/** ${lines[0]} */\n`;
  return `${indent}/**\n${lines.map((line) => `${indent} * ${line}`.trimEnd()).join("\n")}\n${indent} */\n`;
}
