import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { loadGateway } from "../../src/cli/load-config.js";

it("loads a config that imports by a path alias of its tsconfig.json", async () => {
  const folder = mkdtempSync(join(tmpdir(), "serigraph-aliases-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "src"));
  const files = {
    "tsconfig.json": '{ "compilerOptions": { "paths": { "~/*": ["./src/*"] } } }',
    "src/tags.ts": "export const tags = [{ id: 1 }];",
    "serigraph.config.ts": `
      import { createGateway, memory, serializer, t } from "serigraph";
      import { tags } from "~/tags";
      export default createGateway({ resources: [serializer("Tag", { source: memory(tags), fields: () => ({ id: t.id }) })] });`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const gateway = await loadGateway(join(folder, "serigraph.config.ts"), () => {});
  expect(await (await gateway.fetch(new Request("http://localhost/tags"))).json()).toEqual([{ id: 1 }]);
});
