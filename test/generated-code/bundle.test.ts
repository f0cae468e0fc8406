import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { HOT_RUNS } from "../../src/engine/plan/plan-cache.js";

// It comes with tsx.
const esbuild = createRequire(createRequire(import.meta.url).resolve("tsx"))("esbuild");

const PROGRAM = `
  import { createGateway, serializer, t } from "./index.js";
  import { nodeHandler } from "./node.js";

  const Post = serializer("Post", { fields: () => ({ id: t.id, title: t.optional(t.string) }) });
  const gateway = createGateway();
  (async () => {
    for (let run = 0; run < ${HOT_RUNS}; run++) await gateway.render(Post, { id: 1, title: "Ink" });
    console.log(typeof nodeHandler(gateway), JSON.stringify(await gateway.serialize(Post, { id: 2, title: null })));
  })();`;

// Generated code cannot use a name that a minifier changes, and CommonJS has no `import.meta`.
test("a minified CommonJS bundle starts, and serves a hot plan", async () => {
  const { outputFiles } = await esbuild.build({
    stdin: { contents: PROGRAM, resolveDir: fileURLToPath(new URL("../../src", import.meta.url)) },
    ...{ bundle: true, minify: true, platform: "node", write: false, logLevel: "error" },
  });
  const output = execFileSync(process.execPath, { input: outputFiles[0].text, encoding: "utf8" });
  expect(output).toBe('function {"id":2,"title":null}\n');
});
