import { expect, it, onTestFinished, vi } from "vitest";
import { listen, type Responder } from "./diff.js";
import { type Project, useProjects } from "./project.js";

const makeProject = useProjects();

function projectWith(fallback: string, requests: string): Project {
  const project = makeProject({ packages: [] });
  project.write("requests.http", requests);
  project.write(
    "serigraph.config.ts",
    `import { createGateway, memory, mutation, query, serializer, t } from "serigraph";
const Post = serializer("Post", { source: memory([{ id: "first", title: "One" }]), fields: () => ({ id: t.string, title: t.string }) });
let likes = 0;
export default createGateway({
  basePath: "/api",
  adapter: "attributes",
  lenientInput: true,
  resources: [{ serializer: Post, actions: ["show"] }],
  queries: {
    tagged: query({ route: "GET tags/:tag/posts", returns: [Post], args: { tag: t.string }, resolve: () => [] }),
    broken: query({ returns: Post, resolve: () => { throw new Error("password hunter2"); } }),
  },
  mutations: {
    crash: mutation({ returns: Post, resolve: () => { throw new Error("Out of ink."); } }),
    like: mutation({ route: "PUT likes", returns: Post, resolve: () => ({ id: "first", title: String(++likes) }) }),
  },
  fallback: ${JSON.stringify(fallback)},
  fallbackRoutes: ["GET posts/trending"],
});`,
  );
  return project;
}

const post: Responder = () => ({ json: { id: "first", title: "One" } });

it("runs the config, and groups by its routes", async () => {
  const old = await listen(() => ({ json: { id: "first", title: "Old" } }));
  const project = projectWith(old.origin, "/api/posts/first\n/api/tags/ruby/posts.json\n/api/tags/go/posts");
  expect(await project.run("diff", "requests.http", "--old", old.origin)).toEqual({
    code: 1,
    out: `Differences, as old → new:
GET /api/tags/:tag/posts: 2 of 2, such as /api/tags/ruby/posts.json (requests.http:2)
  2× $: an object → a list of 0 items
GET /api/posts/:id: 1 of 1, such as /api/posts/first (requests.http:1)
  1× $.title: "Old" → "One"`,
    err: "error: Compared 3 requests: 3 differ.",
  });
});

const FORM = "Content-Type: application/x-www-form-urlencoded";
const MIXED = `/api/posts/trending\n/login\nDELETE /api/posts/1\nDELETE /api/posts/2
POST /api/likes\n${FORM}\n\n_method=put
POST /api/likes\n${FORM}\n\n_method=delete
PUT /api/likes`;

it("sends what the fallback would get to no server, and runs each other write once", async () => {
  let likes = 0;
  const old = await listen(() => ({ json: { id: "first", title: String(++likes) } }));
  const third = await listen();
  const { out } = await projectWith(third.origin, MIXED).do(
    "diff",
    "requests.http",
    "--old",
    old.origin,
    "--writes",
  );
  expect([old.lines(), third.lines()]).toEqual([["POST /api/likes", "PUT /api/likes"], []]);
  expect(out.split("\n")).toEqual([
    "Skipped 5 requests that the fallback answers: 2× DELETE /api/posts/:id, 1× GET /api/posts/trending, 1× GET /login and 1 more.",
    "Sent 2 writes. Each server needs its own copy of the database, restored before the next run.",
    "Compared 2 requests: no differences.",
  ]);
});

it("takes only the routes from --config if --new is given", async () => {
  const [old, current] = [await listen(), await listen()];
  const args = ["--old", old.origin, "--new", current.origin, "--config", "serigraph.config.ts", "--writes"];
  const { out } = await projectWith(old.origin, MIXED).do("diff", "requests.http", ...args);
  expect(current.lines()).toEqual(["POST /api/likes", "PUT /api/likes"]);
  expect(out).not.toContain("twice");
});

it("fails if the fallback would answer every request", async () => {
  const old = await listen(post);
  const { code, err } = await projectWith(old.origin, "/login").run(
    "diff",
    "requests.http",
    "--old",
    old.origin,
  );
  expect([code, err]).toEqual([1, "error: No request was compared."]);
});

it("counts the gateway's errors, and does not log them", async () => {
  const logged = vi.spyOn(console, "error");
  onTestFinished(() => logged.mockRestore());
  const old = await listen(post);
  const { out, err } = await projectWith(old.origin, "/api/broken").run(
    "diff",
    "requests.http",
    "--old",
    old.origin,
  );
  expect(out).toContain("status: 200 → 500");
  expect(err).toContain("warning: The gateway had 1 internal error.");
  expect(err).toContain("serigraph explain");
  expect(out + err).not.toContain("hunter2");
  expect(logged).not.toHaveBeenCalled();
});

it("does not suggest `serigraph explain` for an error in a write", async () => {
  const old = await listen(post);
  const project = projectWith(
    old.origin,
    "/api/posts/first\nPOST /api/crash\nContent-Type: application/json\n\n{}",
  );
  const { err } = await project.run("diff", "requests.http", "--old", old.origin, "--writes");
  expect(err).toContain("1 internal error. An onError hook in the config shows the cause.");
  expect(err).not.toContain("serigraph explain");
});
