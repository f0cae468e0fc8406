import { once } from "node:events";
import { connect } from "node:net";
import { createGateway, memory, query, serializer, t } from "serigraph";
import { afterEach, describe, expect, it, vi } from "vitest";
import { type RunningServer, startServer } from "../../src/cli/serve/server.js";
import { useProjects } from "./project.js";

const Note = serializer("Note", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
const makeProject = useProjects();
const running: RunningServer[] = [];

async function serve(options: object = {}, graceMilliseconds = 0) {
  const lines: string[] = [];
  const waiting: (() => void)[] = [];
  const slow = query({
    returns: Note,
    resolve: () => new Promise<{ id: number }>((resolve) => waiting.push(() => resolve({ id: 2 }))),
  });
  const gateway = createGateway({ resources: [Note], queries: { slow }, ...options });
  const server = await startServer(gateway, {
    port: 0,
    host: "127.0.0.1",
    graceMilliseconds,
    log: (line) => lines.push(line),
  });
  running.push(server);
  return { ...server, lines, waiting };
}

afterEach(async () => {
  for (const server of running.splice(0)) await server.stop();
});

describe("the server", () => {
  it("logs each request, without its query", async () => {
    const { origin, lines } = await serve();
    await fetch(`${origin}/notes/1?adapter=json`);
    await fetch(`${origin}/nothing`);
    await vi.waitFor(() => expect(lines).toHaveLength(2));
    expect(lines[0]).toMatch(/^\d{4}-\S+Z GET \/notes\/1 200 \d+\.\d ms$/);
    expect(lines[1]).toContain(" GET /nothing 404 ");
  });

  it("answers its health route outside the base path, and to callers whom the scope refuses", async () => {
    const scope = () => Promise.reject(new Error("Nobody."));
    const response = await fetch(`${(await serve({ basePath: "/api", scope })).origin}/health`);
    expect([response.status, await response.json()]).toEqual([200, { status: "ok" }]);
    expect((await fetch(`${(await serve({ scope })).origin}/health`)).status).toBe(200);
  });

  it("leaves that route to a gateway that has its own", async () => {
    const { origin } = await serve({ resources: [{ serializer: Note, path: "health" }] });
    expect(await (await fetch(`${origin}/health`)).json()).toEqual([{ id: 1 }]);
  });

  it("lets a request in progress finish when it stops, and waits for no idle connection", async () => {
    const { origin, port, waiting, stop } = await serve({}, 600_000);
    const idle = connect(port, "127.0.0.1");
    await once(idle, "connect");
    const idleClosed = once(idle, "close");
    const answer = fetch(`${origin}/slow`);
    await vi.waitFor(() => expect(waiting).toHaveLength(1), 10_000);
    const stopped = stop();
    waiting[0]!();
    const response = await answer;
    expect([response.headers.get("connection"), await response.json()]).toEqual(["close", { id: 2 }]);
    expect(await stopped).toBe(0);
    await idleClosed;
  });

  it("cuts off a request that outlasts the grace", async () => {
    const { origin, waiting, lines, stop } = await serve();
    const answer = fetch(`${origin}/slow`).catch(() => "cut off");
    await vi.waitFor(() => expect(waiting).toHaveLength(1), 10_000);
    expect([await stop(), await answer]).toEqual([1, "cut off"]);
    await vi.waitFor(() => expect(lines[0]).toContain("GET /slow aborted"));
  });

  it("logs as aborted an answer that is ready just after it was cut off", async () => {
    const { origin, waiting, lines, stop } = await serve();
    const answer = fetch(`${origin}/slow`).catch(() => "cut off");
    await vi.waitFor(() => expect(waiting).toHaveLength(1), 10_000);
    const stopped = stop();
    setTimeout(waiting[0]!);
    expect([await stopped, await answer]).toEqual([1, "cut off"]);
    await vi.waitFor(() => expect(lines[0]).toContain("GET /slow aborted"));
  });
});

describe("serve", () => {
  const IMPORT = 'import { createGateway, serializer } from "serigraph";\n';

  it.each([
    [undefined, "There is no serigraph.config.ts here."],
    ["export default {};", "must end in `export default createGateway({ … })`"],
    ['import "left-pad-x/sub";', "Run: npm install left-pad-x"],
    [
      '\nthrow new Error("No good.");',
      "serigraph.config.ts did not load. No good.\n  at serigraph.config.ts:2",
    ],
    ["export default (;", "Unexpected token"],
    [
      `${IMPORT}export default createGateway({ resources: [serializer("A", {})] });`,
      "- A: A resource needs a source.",
    ],
    ["// Serigraph project, format 3.", "is in project format 3, and this Serigraph knows only up to 2."],
  ])("refuses the config %j in plain words", async (config, message) => {
    const project = makeProject();
    if (config) project.write("serigraph.config.ts", config);
    const { code, err } = await project.run("serve", "--port", "0");
    expect([code, err]).toEqual([1, expect.stringContaining(message)]);
  });

  it.each([
    [["--port", "http"], "A port is a whole number"],
    [["--port", "65536"], "A port is a whole number"],
    [["--host", " "], "A host is a name or an address"],
    [["--prot", "1"], "Did you mean --port?"],
    [["--config", "other.ts"], "There is no file other.ts."],
  ])("refuses %j", async (args, message) => {
    const { code, err } = await makeProject().run("serve", ...args);
    expect([code, err]).toEqual([1, expect.stringContaining(message)]);
  });

  it("says that a config is in another encoding", async () => {
    const project = makeProject();
    project.write("serigraph.config.ts", Buffer.from(`\ufeff${IMPORT}`, "utf16le"));
    expect((await project.run("serve")).err).toContain("serigraph.config.ts is not in UTF-8.");
  });

  it("says that a port is in use", async () => {
    const { port } = await serve();
    const project = makeProject();
    project.write("serigraph.config.ts", `${IMPORT}export default createGateway();`);
    const { code, err } = await project.run("serve", "--port", String(port));
    expect([code, err]).toEqual([1, `error: Port ${port} is in use. Choose another with --port.`]);
  });
});

it.each(["init", "serve", "generate", "generate serializer", "doctor"])("%s has help", async (command) => {
  const { code, out } = await makeProject().run(...command.split(" "), "--help");
  expect([code, out]).toEqual([0, expect.stringContaining(`Usage: serigraph ${command} `)]);
});
