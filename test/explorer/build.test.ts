import { execFile } from "node:child_process";
import { cpSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { repository, useProjects } from "../cli/project.js";

const makeProject = useProjects();

const PROGRAM = `
import { once } from "node:events";
import { createServer } from "node:http";
import { createGateway, memory, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";

const Ink = serializer("Ink", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
const server = createServer(nodeHandler(createGateway({ resources: [Ink] }), { explorer: true }));
await once(server.listen(0, "127.0.0.1"), "listening");
const get = (path) => fetch("http://127.0.0.1:" + server.address().port + path, { headers: { accept: "text/html, */*" } });
console.log(JSON.stringify({
  page: await (await get("/")).text(),
  hasGraphiQL: (await (await get("/?explorer=outline")).json()).hasGraphiQL,
  graphql: await (await get("/graphql?query={inks{id}}")).json(),
}));
server.close();
`;

it(
  "the built package holds the page, and serves it without GraphiQL installed",
  { timeout: 180_000 },
  async () => {
    const project = makeProject({
      manifest,
      packages: [...Object.keys(manifest.dependencies), "graphql", "@types/node"],
    });
    for (const name of ["src", "tsconfig.json"])
      cpSync(join(repository, name), join(project.folder, name), { recursive: true });
    // Types are checked elsewhere, and would take most of the time.
    const compilerOptions = { noCheck: true, declaration: false };
    cpSync(join(repository, "tsconfig.build.json"), join(project.folder, "tsconfig.base.json"));
    project.write(
      "tsconfig.build.json",
      JSON.stringify({ extends: "./tsconfig.base.json", compilerOptions }),
    );
    project.write("program.js", PROGRAM);
    const env = { PATH: join(repository, "node_modules/.bin") + delimiter + process.env.PATH };
    const run = async (file: string, ...args: string[]) =>
      (await promisify(execFile)(file, args, { cwd: project.folder, env })).stdout;

    await run("npm", "run", "build", "--no-update-notifier");
    const pageFiles = (root: string) => readdirSync(join(project.folder, root, "server/explorer/page"));
    expect(pageFiles("dist")).toEqual(pageFiles("src").filter((name) => name !== "tsconfig.json"));
    expect(JSON.parse(await run(process.execPath, "program.js"))).toEqual({
      page: project.read("src/server/explorer/page/index.html"),
      hasGraphiQL: false,
      graphql: { data: { inks: [{ id: "1" }] } },
    });
  },
);
