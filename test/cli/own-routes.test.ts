import { createGateway, query, serializer, t } from "serigraph";
import { rails } from "serigraph/rails";
import { table } from "serigraph/sql";
import { assertConstantCalls, traceRequest } from "serigraph/testing";
import { beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { samplePath } from "../../src/cli/serve/routes.js";
import { startServer } from "../../src/cli/serve/server.js";
import { INTERNALS } from "../../src/gateway/internals.js";
import { createSocial, FORWARDED, type SocialChanges } from "../codegen/social.js";
import { describeEachDatabase } from "../support/databases.js";
import { doctor, runAll } from "./doctor.js";
import { useProjects } from "./project.js";

const makeProject = useProjects();
const RAILS = { gateway: { ...rails(), fallbackRoutes: ["GET posts/trending"] } };

describe("explain", () => {
  async function explain(request: string, changes: SocialChanges = RAILS) {
    const { gateway, forwarded } = createSocial(changes);
    const project = makeProject();
    vi.stubGlobal("socialGateway", gateway);
    project.write("serigraph.config.ts", "export default globalThis.socialGateway;");
    const outcome = await project.run("explain", request);
    expect(forwarded).toEqual([]);
    return outcome;
  }

  it("runs a route with path parameters", async () => {
    const { code, out } = await explain("/accounts/1/timeline?page=2&per_page=2&include=account");
    expect([code, out]).toEqual([0, expect.stringMatching(/^Plan\n[^]*Status 200, .* 2 source calls/)]);
  });

  it("shows an error in the shape that formatError gives it", async () => {
    expect((await explain("/@nobody")).err).toBe(
      'error: The status was 404: {"status":404,"error":"Not Found"}',
    );
  });

  it.each([
    ["/posts/trending?page=2", RAILS, "GET /posts/trending"],
    ["/accounts", RAILS, "GET /accounts"],
    ["{ posts { id } }", { gateway: { graphql: false } }, "POST /graphql"],
  ])("does not send %s to the fallback", async (request, changes, named) => {
    expect(await explain(request, changes)).toMatchObject({
      code: 1,
      err: `error: The gateway leaves ${named} to its fallback, so the request was not sent.`,
    });
  });
});

describe("the assertions for tests", () => {
  const form = (url: string, body: string) =>
    new Request(`http://localhost${url}`, {
      method: "POST",
      headers: { "content-length": String(body.length) },
      body: new URLSearchParams(body),
    });

  it("follow a form's _method to a route, and never reach the fallback", async () => {
    const { gateway, forwarded } = createSocial(RAILS);
    expect(await traceRequest(gateway, form("/posts/1", "_method=patch&post[title]=Ink"))).toMatchObject({
      status: 200,
      body: { title: "Ink" },
    });
    expect((await traceRequest(gateway, form("/posts", "_method=get"))).status).toBe(400);
    await expect(traceRequest(gateway, form("/posts/1", "post[title]=Ink"))).rejects.toThrow(
      "The gateway leaves POST /posts/1 to its fallback, so the request was not sent.",
    );
    await expect(assertConstantCalls(gateway, () => "/posts/trending")).rejects.toThrow("to its fallback");
    expect(forwarded).toEqual([]);
  });

  it("count the calls of a route in any paging style", async () => {
    const { gateway } = createSocial({ gateway: { paging: "id" } });
    await assertConstantCalls(gateway, (size) => `/accounts/1/timeline?limit=${size}&include=account`);
  });
});

describe("serve", () => {
  it.each<[SocialChanges, string]>([
    [{}, "posts"],
    [{ post: { actions: ["show"] } }, "timeline"],
    [{ gateway: { fallbackRoutes: ["GET posts"] } }, "timeline"],
  ])("suggests a path that the gateway itself serves, given %j", (changes, path) => {
    expect(samplePath(createSocial(changes).gateway[INTERNALS])).toBe(path);
  });

  const routed = (route: string[]) => ({
    queries: () => ({
      up: query({
        route,
        returns: t.string,
        args: { slug: t.optional(t.string) },
        resolve: () => "up",
      } as any),
    }),
  });

  it.each<[string, SocialChanges, number, string]>([
    ["itself, and not by the fallback", {}, 200, '{"status":"ok"}'],
    ["itself, and not by a route that takes any path", routed(["GET :slug"]), 200, '{"status":"ok"}'],
    ["by a route that names it", routed(["GET up", "GET health"]), 200, '"up"'],
    [
      "by the fallback if told to",
      { gateway: { fallbackRoutes: ["GET health"] } },
      FORWARDED,
      "The old server",
    ],
  ])("answers /health %s", async (_, changes, status, text) => {
    const server = await startServer(createSocial(changes).gateway, { port: 0, host: "127.0.0.1" });
    onTestFinished(async () => void (await server.stop()));
    const response = await fetch(`${server.origin}/health`);
    expect([response.status, await response.text()]).toEqual([status, text]);
  });
});

describeEachDatabase("doctor", (database) => {
  const { db } = database;
  beforeAll(() =>
    database.run(`
      create table boards (id integer primary key, slug varchar(20) not null);
      create table pins (id integer primary key, board_id integer not null, place integer not null);
      create index pins_in_place on pins (board_id, place, id)`),
  );
  const Pin = serializer("Pin", {
    source: table(db, "pins"),
    fields: () => ({ id: t.id, place: t.integer }),
  });
  const Board = serializer("Board", {
    source: table(db, "boards"),
    fields: (f) => ({
      id: t.id,
      slug: t.string,
      pins: f.hasMany(() => Pin, { foreignKey: "board_id", order: { place: "asc" } }),
    }),
  });
  const examine = (options: object) => {
    const fallback = () => expect.unreachable();
    const gateway = createGateway({ resources: [{ serializer: Board, ...options }], fallback });
    return doctor(makeProject(), gateway, "--require-indexes", "0");
  };

  it("advises an index for a lookup only if an action uses it", async () => {
    expect((await examine({ findBy: "slug", param: "slug", actions: ["index"] })).statements).toEqual([]);
    expect((await examine({ param: "slug", actions: ["related"] })).out).toContain("lookup by Board.slug");
  });

  it("advises an index for a related list that is paged by id", async () => {
    expect((await examine({ paging: "id", actions: ["index", "show"] })).statements).toEqual([]);
    const { out, statements } = await examine({ paging: "id" });
    expect(out).toContain("paging by id of Board.pins");
    await runAll(database, statements);
    expect((await examine({ paging: "id" })).statements).toEqual([]);
  });
});
