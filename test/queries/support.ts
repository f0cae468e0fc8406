import { Validator } from "@seriousme/openapi-schema-validator";
import { printType } from "graphql";
import { type Gateway, serializer } from "serigraph";
import { expect } from "vitest";
import { adaptersOf, openApiOf, resolved, validatorsFor } from "../codegen/support.js";

const validator = new Validator();

/** For declarations that are wrong on purpose, as they might be in JavaScript. */
export const declare = serializer as (name: string, options: any) => any;

/** The lines of a type's SDL, trimmed. */
export function sdlOf({ schema }: Gateway<any>, name: string): string[] {
  return printType(schema.getType(name)!)
    .split("\n")
    .map((line) => line.trim());
}

/** The names of the parameters that the OpenAPI document offers for reading a path. */
export function parametersOf(gateway: Gateway<any>, path: string): string[] {
  const document = openApiOf(gateway);
  return document.paths[path].get.parameters.map((each: unknown) => resolved(document, each).name);
}

/** Checks the OpenAPI document, and the response of every adapter to each URL against its path's schema. */
export async function expectDocumented(gateway: Gateway<any>, urls: Record<string, string[]>, scope = {}) {
  const document = openApiOf(gateway);
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  const faultsOf = validatorsFor(document, true);
  const faults: string[] = [];
  for (const [path, list] of Object.entries(urls)) {
    const adapters = adaptersOf(document.paths[path].get.responses[200]);
    const offered = adapters.filter(({ adapter }) => adapter !== "ndjson");
    expect(offered.map(({ adapter }) => adapter).sort()).toEqual(["attributes", "embed", "json", "json_api"]);
    for (const { adapter, schema } of offered) {
      for (const given of list) {
        const url = new URL(given, "http://localhost");
        url.searchParams.set("adapter", adapter);
        const response = await gateway.fetch(
          new Request(url, { headers: { "x-scope": JSON.stringify(scope) } }),
        );
        const text = await response.text();
        const fault = response.ok ? faultsOf(schema, JSON.parse(text)) : response.status;
        if (fault) faults.push(`${adapter} ${given}: ${fault} in ${text}`);
      }
    }
  }
  expect(faults).toEqual([]);
}
