import { createGateway } from "serigraph";
import { Declarations } from "./declarations.js";
import { type Case, readTables } from "./format.js";

/** Renders a case, and gives both documents in a form in which equal ones are the same text. */
export async function perform(folder: string, testCase: Case): Promise<{ actual: string; expected: string }> {
  const { render } = testCase;
  const declarations = new Declarations(readTables(folder, testCase.dataset), testCase);
  const gateway = createGateway({
    serializers: declarations.all,
    adapters: [render.adapter],
    graphql: false,
    transformJson: true,
    // Rails has no limits, and the cases are not about these.
    limits: { depth: 500, nesting: 500, tokens: 1_000_000 },
  });
  const find = (id: unknown) => declarations.record(render.serializer, id);
  const { include, fields, only, except } = render;
  const document = await gateway.serialize(
    declarations.serializer(render.serializer),
    render.ids ? render.ids.map(find) : find(render.id),
    {
      adapter: render.adapter,
      scope: render.scope,
      keyTransform: render.key_transform,
      root: render.root,
      meta: render.meta,
      metaKey: render.meta_key,
      links: render.links,
      ...(render.adapter === "embed" ? { only, except } : { include, fields }),
    },
  );
  return { actual: comparable(document, testCase), expected: comparable(testCase.expected, testCase) };
}

export function comparable(document: unknown, testCase: Pick<Case, "render" | "expected">): string {
  const sorted = sortMembers(document);
  if (isObject(sorted)) {
    for (const key of Object.keys(sorted)) if (isUnordered(key, testCase)) sortLists(sorted[key]);
  }
  return JSON.stringify(sorted, null, 2);
}

/** Whether a top-level member is `included`, a side-load list or an object of those. */
function isUnordered(key: string, { render, expected }: Pick<Case, "render" | "expected">): boolean {
  if (render.adapter === "json_api") return key === "included";
  if (render.adapter !== "embed" || render.root === false) return false;
  const isMeta = render.meta !== undefined && key === (render.meta_key ?? "meta");
  return !isMeta && key !== Object.keys(expected as object)[0];
}

function sortLists(value: unknown): void {
  if (Array.isArray(value)) value.sort((a, b) => byText(JSON.stringify(a), JSON.stringify(b)));
  else if (isObject(value)) Object.values(value).forEach(sortLists);
}

function sortMembers(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sortMembers);
  if (!isObject(value)) return value;
  const keys = Object.keys(value).sort(byText);
  return Object.fromEntries(keys.map((key) => [key, sortMembers(value[key])]));
}

function byText(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
