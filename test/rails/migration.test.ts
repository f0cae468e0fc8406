import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { nodeHandler } from "serigraph/node";
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { type Outcome, type Project, useProjects } from "../cli/project.js";
import { example, hasRails, RailsApp, type RailsServer } from "./rails-app.js";

const LIST = join(example, "requests.http");
const REQUESTS = readFileSync(LIST, "utf8").match(/^(GET|POST|PUT|PATCH|DELETE) \/.*/gm)!;
const LEFT_ON_RAILS = [
  "GET /invite/inkwell",
  "GET /api/listings/export",
  "GET /api/listings/export",
  "GET /api/auctions",
];
const HEADERS = "Link,Total,Per-Page,X-Total-Count,Location";

describe.skipIf(!hasRails)("examples/rails-migration (needs Ruby and the gems of its Gemfile)", () => {
  const makeProject = useProjects();
  let app: RailsApp;
  /** What the gateway is compared with. */
  let old: RailsServer;
  /** The gateway's fallback, which shares the gateway's database. */
  let behind: RailsServer;

  beforeAll(async () => {
    app = new RailsApp();
    await app.seed();
    await Promise.all([
      app.start("old").then((server) => (old = server)),
      app.start("behind").then((server) => (behind = server)),
    ]);
  });

  afterAll(async () => {
    await Promise.all([old?.stop(), behind?.stop()]);
    app?.remove();
  });

  beforeEach(async () => {
    await Promise.all([old.restore(), behind.restore(), old.takeRequests(), behind.takeRequests()]);
    vi.stubEnv("RAILS_URL", behind.origin);
    vi.stubEnv("DATABASE_URL", behind.database);
    return () => void vi.unstubAllEnvs();
  });

  async function imported(): Promise<Project> {
    const project = makeProject();
    await project.do("import", "rails", app.folder);
    return project;
  }

  function finished(): Project {
    const project = makeProject();
    cpSync(join(example, "gateway"), project.folder, {
      recursive: true,
      filter: (path) => !/(tsconfig\.json|\.env)$/.test(path),
    });
    return project;
  }

  function edit(project: Project, file: string, from: string | RegExp, to: string): void {
    expect(project.read(file)).toMatch(from);
    project.write(file, project.read(file).replace(from, to));
  }

  const diff = (project: Project, ...args: string[]): Promise<Outcome> =>
    project.run("diff", LIST, "--old", old.origin, "--compare-header", HEADERS, "--all", ...args);

  /** Sends every request to the running gateway, also those that it leaves to its fallback. */
  async function diffServed(project: Project): Promise<Outcome> {
    const server = createServer(nodeHandler(await project.gateway(behind.database)));
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => server.close().closeAllConnections());
    const { port } = server.address() as AddressInfo;
    return diff(project, "--writes", "--new", `http://127.0.0.1:${port}`);
  }

  function expectNoDifferences({ code, out, err }: Outcome, compared: number): void {
    expect(out + err).toMatch(new RegExp(`Compared ${compared} requests: no differences\\.$`));
    expect(code).toBe(0);
  }

  describe("as imported", () => {
    it("leaves every request to Rails, and clients see no difference", async () => {
      expectNoDifferences(await diffServed(await imported()), REQUESTS.length);
      const received = await behind.takeRequests();
      expect(received).toHaveLength(REQUESTS.length);
      expect(received).toEqual(await old.takeRequests());
    });

    it("answers as Rails does on routes that are switched over", async () => {
      const project = await imported();
      edit(
        project,
        "serigraph.config.ts",
        /(serializer: PickupPoint,[^}]*actions: )\[\]/,
        '$1["index", "show"], paging: false',
      );
      edit(project, "serigraph.config.ts", /(serializer: User,[^}]*actions: )\[\]/, '$1["show"]');
      expectNoDifferences(await diff(project), 9);
    });
  });

  describe("when finished", () => {
    it("answers as Rails does, and asks Rails only for the routes that stay there", async () => {
      expect(REQUESTS.length - LEFT_ON_RAILS.length).toBeGreaterThanOrEqual(60);
      const outcome = await diffServed(finished());
      expectNoDifferences(outcome, REQUESTS.length);
      expect(await behind.takeRequests()).toEqual(LEFT_ON_RAILS);
      // Two servers that failed every request would not differ either.
      const statuses = [...outcome.out.matchAll(/\d+× (\d{3})\b/g)].map(([, status]) => Number(status));
      expect(statuses.sort()).toEqual([200, 201, 204, 302, 400, 401, 403, 404, 409, 422]);
    });

    it("stores the rows that Rails stores", async () => {
      const seeded = rowsOf(old.database);
      expectNoDifferences(await diff(finished(), "--writes"), REQUESTS.length - LEFT_ON_RAILS.length);
      expect(await behind.takeRequests()).toEqual([]);
      expect(rowsOf(old.database)).not.toEqual(seeded);
      expect(rowsOf(behind.database)).toEqual(rowsOf(old.database));
    });

    it("forwards a redirect with its cookie", async () => {
      const gateway = await finished().gateway(behind.database);
      const response = await gateway.fetch(new Request("https://market.example/invite/inkwell"));
      expect(response.status).toBe(302);
      expect(response.headers.get("location")).toBe("https://market.example/api/users/inkwell/listings");
      expect(response.headers.getSetCookie()).toEqual([expect.stringMatching(/^invited_by=inkwell;/)]);
    });

    it.each([
      [
        "a rule",
        "serializers/listing.ts",
        "if (scope.admin) return true",
        "return true",
        "status: 404 → 200",
      ],
      ["the time zone", "serigraph.config.ts", '"Sydney"', '"Perth"', "$.member_since: "],
      ["a paging header", "queries.ts", "headers: true", "headers: false", "header total: "],
    ])("differs in reads if %s is wrong", async (_, file, from, to, reported) => {
      const project = finished();
      edit(project, file, from, to);
      expect(await diff(project)).toMatchObject({ code: 1, out: expect.stringContaining(reported) });
    });

    it("differs in writes if a validation's message is wrong", async () => {
      const project = finished();
      edit(project, "active-record.ts", "can't be blank", "is empty");
      const { code, out } = await diff(project, "--writes");
      expect(out).toContain(`$.errors.title[]: "can't be blank" → "is empty"`);
      expect(code).toBe(1);
    });
  });
});

/** Every table's rows. The seeds are from 2024, so a later `created_at` or `updated_at` is that of a write. */
function rowsOf(file: string): Record<string, unknown[]> {
  const database = new Sqlite(file, { readonly: true });
  const tables = ["comments", "favourites", "listings", "pickup_points", "shipping_options", "users"];
  const rows = tables.map((name) => [name, database.prepare(`select * from ${name} order by id`).all()]);
  database.close();
  return JSON.parse(JSON.stringify(Object.fromEntries(rows)), (key, value) =>
    /^(created|updated)_at$/.test(key) && value >= "2025" ? "later" : value,
  );
}
