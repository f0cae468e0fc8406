import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterEach, describe, expect, it, vi } from "vitest";
import { PROJECT_FORMAT } from "../../src/cli/project/layout.js";
import { crawl } from "./crawl.js";
import { writeSqlite } from "./databases.js";
import { type Project, repository, useProjects } from "./project.js";

const tsx = pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href;
const makeProject = useProjects();
const started: ChildProcess[] = [];

afterEach(() => {
  for (const child of started.splice(0)) child.kill();
});

/** Runs `serigraph serve` as a process of its own. */
function serve(project: Project, ...args: string[]) {
  const command = ["--import", tsx, join(repository, "src/cli/main.ts"), "serve", "--port", "0", ...args];
  const child = spawn(process.execPath, command, { cwd: project.folder });
  started.push(child);
  let unread = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (unread += chunk));
  const says = (pattern: RegExp) =>
    vi.waitFor(() => {
      const match = pattern.exec(unread);
      if (!match) throw new Error(`No ${pattern} in: ${unread}`);
      unread = unread.slice(match.index + match[0].length);
      return match[0];
    }, 50_000);
  const stop = async (signal: NodeJS.Signals) => {
    child.kill(signal);
    // Its output closes only once the server that a watcher started has ended too.
    return (await once(child, "close"))[0];
  };
  return { says, stop, origin: () => says(/(?<=Serving at )\S+(?=\n)/) };
}

const json = async (url: string) => (await fetch(url)).json();

/** A project as `init` wrote it in some format. These files are never changed, so that old projects keep working. */
function storedProject(format: number): Project {
  const project = makeProject();
  cpSync(join(repository, `test/cli/fixtures/format-${format}`), project.folder, { recursive: true });
  writeSqlite(project, project.read("shop.sql"), "shop.sqlite");
  return project;
}

describe("a project of format 1", () => {
  it("is served on loopback until a signal stops it", async () => {
    const server = serve(storedProject(1));
    const origin = await server.origin();
    expect(origin).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect(await json(`${origin}/products/1?include=tags,orderLines.customer`)).toEqual({
      id: 1,
      name: "Squeegee",
      productType: "tool",
      price: "12.5",
      releasedOn: null,
      orderLines: [{ id: "1,1", quantity: 2, customer: { id: 1, email: "ann@example.com" } }],
      tags: [{ id: "print" }],
    });
    await server.says(/GET \/products\/1 200/);
    expect(await server.stop("SIGTERM")).toBe(0);
  });

  it.each([
    [undefined, 200],
    ["production", 404],
  ])("with NODE_ENV %s, answers %i for the explorer", async (environment, status) => {
    vi.stubEnv("NODE_ENV", environment);
    const server = serve(storedProject(1));
    vi.unstubAllEnvs();
    expect((await fetch(await server.origin())).status).toBe(status);
  });
});

it.each([1, 2])("a project of format %i answers on every route, under every adapter", async (format) => {
  expect(await crawl(await storedProject(format).gateway())).toEqual([]);
});

it("serve answers a running request after a signal, and exits though the config holds the process open", async () => {
  const project = makeProject();
  project.write(
    "serigraph.config.ts",
    `import { once } from "node:events";
     import { createGateway, query, serializer, t } from "serigraph";
     setInterval(() => {}, 1000);
     const Note = serializer("Note", { fields: () => ({ id: t.id }) });
     const resolve = () => {
       const signalled = once(process, "SIGINT");
       console.log("Waiting.");
       return signalled.then(() => ({ id: 1 }));
     };
     export default createGateway({ queries: { slow: query({ returns: Note, resolve }) } });`,
  );
  const server = serve(project);
  const answer = fetch(`${await server.origin()}/slow`);
  await server.says(/Waiting\./);
  const exitCode = server.stop("SIGINT");
  const response = await answer;
  expect([response.headers.get("connection"), await response.json()]).toEqual(["close", { id: 1 }]);
  expect(await exitCode).toBe(0);
});

it("init writes the stored project of the current format", async () => {
  const project = storedProject(PROJECT_FORMAT);
  const texts = () =>
    Object.fromEntries(
      project.files().flatMap((name) => (/\.ts$/.test(name) ? [[name, project.read(name)]] : [])),
    );
  const stored = texts();
  await project.do("init", "shop.sqlite", "--force");
  expect(texts()).toEqual(stored);
});

it(
  "serve --watch restarts on one port, outlives a mistake, and takes its server with it",
  { timeout: 180_000 },
  async () => {
    const project = makeProject();
    project.write("parts/body.ts", 'export const body = "first";');
    project.write(
      "serigraph.config.ts",
      `import { createGateway, memory, serializer, t } from "serigraph";
     import { body } from "./parts/body.js";
     const Note = serializer("Note", { source: memory([{ id: 1, body }]), fields: () => ({ body: t.string }) });
     export default createGateway({ resources: [Note] });`,
    );
    const server = serve(project, "--watch");
    const origin = await server.origin();
    expect(await json(`${origin}/notes`)).toEqual([{ body: "first" }]);

    project.write("parts/body.ts", "export const body = ;");
    await server.says(/body\.ts changed[^]*did not load[^]*Waiting for a file to change/);
    project.write("parts/body.ts", 'export const body = "second";');
    expect(await server.origin()).toBe(origin);
    expect(await json(`${origin}/notes`)).toEqual([{ body: "second" }]);

    expect(await server.stop("SIGINT")).toBe(0);
  },
);
