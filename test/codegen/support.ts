import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import type { Gateway } from "serigraph";
import { artifactsOf } from "../../src/cli/codegen/artifacts.js";

export function filesOf(gateway: Gateway<any>): Map<string, string> {
  return artifactsOf(gateway as Gateway, { title: "Test", version: "1" });
}

export function openApiOf(gateway: Gateway<any>): any {
  return JSON.parse(filesOf(gateway).get("openapi.json")!);
}

/** Compiles the schemas of a document in ajv's strict mode. With `isWhole`, no member may be left out as `fields` would. */
export function validatorsFor(document: any, isWhole = false) {
  const ajv = new Ajv2020({
    strict: true,
    allowUnionTypes: true,
    inlineRefs: false,
    code: { optimize: false },
    keywords: ["x-adapter", "x-default-include", "x-list", "x-required-unless-sparse"],
  });
  addFormats.default(ajv);
  const prepare = (schema: unknown) =>
    JSON.parse(JSON.stringify(schema).replaceAll("#/components/schemas/", "urn:schema:"), (_, value) => {
      const more = isWhole ? value?.["x-required-unless-sparse"] : undefined;
      return more ? { ...value, required: [...(value.required ?? []), ...more] } : value;
    });
  for (const [name, schema] of Object.entries(document.components.schemas))
    ajv.addSchema(prepare(schema), `urn:schema:${name}`);
  const compiled = new Map<string, ReturnType<typeof ajv.compile>>();
  /** What is wrong with a value, or nothing. */
  return (schema: unknown, value: unknown): string => {
    const key = JSON.stringify(schema);
    const validate = compiled.get(key) ?? compiled.set(key, ajv.compile(prepare(schema))).get(key)!;
    return validate(value) ? "" : ajv.errorsText(validate.errors);
  };
}

export function resolved(document: any, part: any): any {
  return (
    part.$ref
      ?.split("/")
      .slice(1)
      .reduce((at: any, name: string) => at[name], document) ?? part
  );
}

/** Each adapter of a response or a request body, with the schema that it alone has to meet. */
export function adaptersOf({ content }: any): { adapter: string; mediaType: string; schema: any }[] {
  return Object.entries<any>(content).flatMap(([mediaType, { schema: all }]) =>
    (all["x-adapter"] ? [all] : all.anyOf).map((schema: any) => ({
      adapter: schema["x-adapter"],
      mediaType,
      schema,
    })),
  );
}

export interface Sample {
  readonly path: string;
  readonly url: string;
  readonly adapter: string;
  readonly mediaType: string;
  readonly schema: unknown;
  readonly body: any;
}

/** Asks each documented route under each of its adapters, with each id and each query that `queriesFor` gives. */
export async function sample(
  gateway: Gateway<any>,
  document: any,
  idsFor: (path: string) => readonly (string | number)[],
  queriesFor: (path: string, parameters: any[]) => string[],
  headers: Record<string, string> = {},
): Promise<Sample[]> {
  const samples: Sample[] = [];
  for (const [path, { get }] of Object.entries<any>(document.paths)) {
    if (!get) continue;
    const parameters = get.parameters.map((each: unknown) => resolved(document, each));
    const paths = path.includes("{") ? idsFor(path).map((id) => path.replace(/\{\w+\}/, String(id))) : [path];
    for (const { adapter, mediaType, schema } of adaptersOf(get.responses[200])) {
      const isLines = adapter === "ndjson";
      for (const url of paths.flatMap((each) =>
        queriesFor(path, parameters).map((query) => `${each}?${query}`),
      )) {
        if (isLines && url.includes("page[")) continue;
        const response = await gateway.fetch(
          new Request(`http://localhost${url}${isLines ? "" : `&adapter=${adapter}`}`, {
            headers: { ...headers, accept: mediaType },
          }),
        );
        const text = await response.text();
        const documented = get.responses[response.status] ?? get.responses.default;
        const type = response.headers.get("content-type")!.split(";")[0]!;
        if (response.status === 403) {
          samples.push({
            path,
            url,
            adapter: "error",
            mediaType: type,
            schema: resolved(document, documented).content[type].schema,
            body: JSON.parse(text),
          });
          continue;
        }
        if (response.status !== 200 || type !== mediaType)
          throw new Error(`${adapter} ${url}: ${response.status} ${type} ${text}`);
        for (const line of isLines ? text.trim().split("\n") : [text])
          samples.push({ path, url, adapter, mediaType, schema, body: JSON.parse(line) });
      }
    }
  }
  return samples;
}

/** No include, an empty one, and every name that the document offers. */
export function includeQueries(parameters: any[]): string[] {
  const names: string[] | undefined = parameters.find(({ name }) => name === "include")?.schema.items.anyOf[0]
    .enum;
  return names ? ["", "include=", `include=${names.filter((name) => name !== "*").join()}`] : [""];
}
