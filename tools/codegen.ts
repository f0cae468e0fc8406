// Runs codegen.yml through the core of GraphQL Code Generator. Its command line would add some 200 packages, and
// several ask for a later Node. With --check, compares instead of writing.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { codegen } from "@graphql-codegen/core";
import { parse } from "graphql";
import { parse as parseYaml } from "yaml";

interface Config {
  schema: string;
  documents: string;
  generates: Record<string, { plugins: string[]; config: Record<string, unknown> }>;
}

const read = (file: string): string => readFileSync(file, "utf8");
const { schema, documents, generates }: Config = parseYaml(read("codegen.yml"));

for (const [filename, { plugins, config }] of Object.entries(generates)) {
  const loaded = plugins.map(async (name) => [name, await import(`@graphql-codegen/${name}`)]);
  const text = await codegen({
    filename,
    schema: parse(read(schema)),
    documents: [{ location: documents, document: parse(read(documents)) }],
    config,
    plugins: plugins.map((name) => ({ [name]: {} })),
    pluginMap: Object.fromEntries(await Promise.all(loaded)),
  });
  if (!process.argv.includes("--check")) writeFileSync(filename, text);
  else if (!existsSync(filename) || read(filename) !== text) {
    console.error(`${filename} is out of date. Run \`npm run codegen\`.`);
    process.exitCode = 1;
  }
}
