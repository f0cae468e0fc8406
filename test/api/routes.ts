import { createGateway, memory, mutation, query, serializer, t } from "serigraph";
import { artifactsOf } from "../../src/cli/codegen/artifacts.js";

const anyone = () => true;

const Tag = serializer("Tag", {
  source: memory<{ id: number; post_id: number | null }>([]),
  writes: { update: anyone },
  fields: () => ({ id: t.id }),
});

const Post = serializer("Post", {
  source: memory<{ id: number; title: string }>([]),
  writes: { create: anyone, update: anyone, delete: anyone },
  fields: (f) => ({
    id: t.id,
    title: f.attribute(t.string, { filter: true, sort: true, write: true }),
    tags: f.hasMany(() => Tag, { foreignKey: "post_id", write: true }),
  }),
});

/** The smallest gateway that has every kind of route. */
const gateway = createGateway({
  resources: [{ serializer: Post, export: true }],
  queries: { trending: query({ returns: [Post], args: { days: t.integer }, resolve: () => [] }) },
  mutations: { publishPost: mutation({ returns: Post, args: { id: t.id }, resolve: () => null }) },
});

const artifacts = artifactsOf(gateway, { title: "API", version: "1" });

/** Each REST operation, with its parameters and statuses. */
export function readRoutes(): string[] {
  const { paths, components } = JSON.parse(artifacts.get("openapi.json")!);
  const nameOf = ({ name, $ref }: { name?: string; $ref?: string }): string =>
    name ?? components.parameters[$ref!.split("/").at(-1)!].name;
  return Object.entries<any>(paths).flatMap(([path, { parameters: _, ...operations }]) =>
    Object.entries<any>(operations).map(([method, { parameters = [], responses }]) =>
      [
        `${method.toUpperCase()} ${path}`,
        ...(parameters.length > 0 ? [`  takes ${parameters.map(nameOf).join(" ")}`] : []),
        `  gives ${Object.keys(responses).join(" ")}`,
      ].join("\n"),
    ),
  );
}

/** The schema at `/graphql`, without descriptions. */
export function readSchema(): string {
  return artifacts
    .get("schema.graphql")!
    .replace(/^ *("""[^]*?"""|#.*)\n/gm, "")
    .trim();
}
