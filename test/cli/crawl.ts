import { validateSchema } from "graphql";
import type { Gateway } from "serigraph";
import { INTERNALS } from "../../src/gateway/internals.js";
import { associationsOf, attributesOf } from "../../src/model/model.js";
import type { Resource } from "../../src/model/resources.js";
import { canLookUp } from "../../src/model/routes.js";
import { hasJsonApiSchema, jsonApiFaults } from "../support/json-api-schema.js";

/** The body of a request that has to succeed. */
export async function get(gateway: Gateway, path: string): Promise<any> {
  const response = await gateway.fetch(new Request(new URL(path, "http://localhost")));
  const text = await response.text();
  if (response.status !== 200) throw new Error(`GET ${path} gave ${response.status}: ${text}`);
  return JSON.parse(text);
}

/** The data of an operation that has to succeed. */
export async function graphql(gateway: Gateway, query: string): Promise<any> {
  const { data, errors } = JSON.parse(new TextDecoder().decode(await gateway.graphql({ query })));
  if (errors) throw new Error(`${query} gave ${JSON.stringify(errors)}`);
  return data;
}

export function pathsOf(gateway: Gateway): string[] {
  return gateway[INTERNALS].defaultApi.catalog.resources.map(({ path }) => path);
}

/** Uses every route, adapter, association, filter and sort of a gateway, and gives what went wrong. */
export async function crawl(gateway: Gateway): Promise<string[]> {
  const faults = validateSchema(gateway.schema).map(String);
  for (const resource of gateway[INTERNALS].defaultApi.catalog.resources) {
    for (const check of [checkLists, checkLookups, checkAttributes, checkGraphQL])
      await check(gateway, resource, faults).catch((error: Error) => faults.push(error.message));
  }
  return faults;
}

async function checkLists(gateway: Gateway, { path, model }: Resource, faults: string[]): Promise<void> {
  const include = associationsOf(model).map(({ name }) => name);
  const list = `/${path}?page[size]=5&include=${include.join()}`;
  const limits = associationsOf(model).flatMap(({ name, many }) => (many ? `&includeLimit[${name}]=2` : []));
  const under = (adapter: string) => get(gateway, `${list}${limits.join("")}&adapter=${adapter}`);
  const [records, document] = await Promise.all(["attributes", "json_api", "json", "embed"].map(under));
  if (document.data.length !== records.length) faults.push(`${list} loses records under json_api.`);
  if (hasJsonApiSchema) faults.push(...jsonApiFaults(document).map((fault) => `${list}: ${fault}`));
}

async function checkLookups(gateway: Gateway, { path, model }: Resource, faults: string[]): Promise<void> {
  if (!canLookUp(model)) return;
  for (const { id } of (await get(gateway, `/${path}?page[size]=3&adapter=json_api`)).data) {
    const one = `/${path}/${encodeURIComponent(id)}`;
    if ((await get(gateway, `${one}?adapter=json_api`)).data.id !== id)
      faults.push(`${one} is another record.`);
    for (const { name, many } of associationsOf(model))
      await get(gateway, `${one}/${name}${many ? "?page[size]=2" : ""}`);
  }
}

async function checkAttributes(gateway: Gateway, { path, model }: Resource, faults: string[]): Promise<void> {
  for (const { name } of attributesOf(model).filter(({ sortable }) => sortable)) {
    const sorted = await get(gateway, `/${path}?page[size]=3&include=&sort=${name}`);
    const value = sorted.find((record: any) => record[name] !== null)?.[name];
    if (value === undefined) continue;
    const filtered = `/${path}?page[size]=1&include=&filter[${name}][eq]=${encodeURIComponent(value)}`;
    if ((await get(gateway, filtered)).length === 0) faults.push(`${filtered} finds nothing.`);
  }
}

async function checkGraphQL(gateway: Gateway, { plural, model }: Resource): Promise<void> {
  const fields = [
    ...attributesOf(model).map(({ name }) => name),
    ...associationsOf(model).map(({ name, many }) => `${name}${many ? "(limit: 2)" : ""} { __typename }`),
  ].join(" ");
  const page = async (more: string) =>
    (
      await graphql(
        gateway,
        `{ page: ${plural}Connection(first: 2${more}) { totalCount pageInfo { endCursor } nodes { ${fields} } } }`,
      )
    ).page;
  const { endCursor } = (await page("")).pageInfo;
  if (endCursor) await page(`, after: "${endCursor}"`);
}
