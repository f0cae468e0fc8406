import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { hasRails } from "../rails/rails-app.js";
import { serveWith, withFetch, withNode } from "./fallback-setup.js";

const APP = fileURLToPath(new URL("fallback-app.rb", import.meta.url));
const DIRECT = { host: "shop.example:8080" };
const BEHIND_PROXY = { host: "shop.example", "x-forwarded-proto": "https", "x-forwarded-for": "203.0.113.9" };

describe.skipIf(!hasRails)("Rails behind a fallback", () => {
  let folder: string;
  let rails: ChildProcess;
  let port: number;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "serigraph-fallback-"));
    const env = { ...process.env, RAILS_ENV: "production" };
    rails = spawn("ruby", [APP, "localhost"], { cwd: folder, env, stdio: ["ignore", "pipe", "inherit"] });
    const [line] = await Promise.race([once(rails.stdout!, "data"), once(rails, "exit")]);
    if (rails.exitCode !== null) throw new Error("Rails did not start.");
    port = Number(String(line));
  });

  afterAll(async () => {
    if (rails.kill("SIGKILL")) await once(rails, "exit");
    rmSync(folder, { recursive: true, force: true });
  });

  // fetch cannot send the client's Host, so Rails has to allow the fallback's own.
  describe.each([
    ["nodeHandler", withNode, "127.0.0.1"],
    ["gateway.fetch", withFetch, "localhost"],
  ])("under %s", (_, serve, host) => {
    const setUp = () => serveWith(serve, { fallback: `http://${host}:${port}` });

    it.each([
      ["http://shop.example:8080", DIRECT, "127.0.0.1"],
      ["https://shop.example", BEHIND_PROXY, "203.0.113.9"],
    ])("takes a form from %s, and redirects there", async (origin, headers, ip) => {
      const { client } = await setUp();
      const page = await client.get("/cart", headers);
      expect(page.json).toMatchObject({ url: `${origin}/cart`, ip });
      const cookie = page.headers["set-cookie"]![0]!.split(";")[0]!;
      const submitFrom = (site: string) =>
        client.send("/cart", {
          method: "POST",
          headers: { ...headers, cookie, origin: site, "content-type": "application/x-www-form-urlencoded" },
          body: String(
            new URLSearchParams({ _method: "patch", note: "hi", authenticity_token: page.json.token }),
          ),
        });
      const reply = await submitFrom(origin);
      expect([reply.status, reply.headers.location]).toEqual([302, `${origin}/cart`]);
      expect(reply.headers["set-cookie"]).toContainEqual(expect.stringMatching(/^note=hi;/));
      expect((await submitFrom("https://other.example")).status).toBe(422);
    });

    it("still refuses a host that it does not know", async () => {
      const { client } = await setUp();
      expect((await client.get("/cart", { host: "other.example" })).status).toBe(403);
    });
  });
});
