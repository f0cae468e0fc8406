import { exec, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { ids, texts } from "../support/protocols.js";
import { serve } from "./service.js";

const root = join(import.meta.dirname, "../..");

function start(PORT: string) {
  const { scripts } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const env = { ...process.env, PORT, PATH: join(root, "node_modules/.bin") + delimiter + process.env.PATH };
  const child = spawn("sh", ["-c", `exec ${scripts["start:gateway"]}`], { cwd: root, env });
  const closed = once(child, "close");
  const output = { printed: "", warned: "" };
  child.stdout.on("data", (chunk) => (output.printed += chunk));
  child.stderr.on("data", (chunk) => (output.warned += chunk));
  onTestFinished(async () => void (child.kill(), await closed));
  return { output, closed };
}

describe("npm run start:gateway", () => {
  it("answers the requests that it prints, and shows what each cost", async () => {
    const { output } = start("0");
    await vi.waitUntil(() => output.printed.endsWith("\n\n") || output.warned, { timeout: 50_000 });
    expect(output.warned).toBe("");
    const env = { ...process.env, no_proxy: "127.0.0.1" };
    const bodies = [];
    for (const command of output.printed.match(/(?<=^ {2})curl .*/gm)!)
      bodies.push(JSON.parse((await promisify(exec)(command, { env })).stdout));

    const [graphql, users, filtered] = bodies;
    expect(graphql.data.posts.map(({ author }: any) => author.name)).toEqual(["Ada", "Ben", "Ada", "Chiyo"]);
    expect(ids(users)).toEqual(texts(3, 2, 1));
    expect(users[0]).toEqual({
      id: 3,
      name: "Chiyo",
      city: "Kyoto",
      posts: [{ id: 4, title: "Drying prints" }],
    });
    expect([ids(filtered.data), ids(filtered.included)]).toEqual([texts(1, 3), texts(1)]);
    await expect
      .poll(() => output.printed.match(/^(database|accounts: .*)/gm)?.slice(0, 5))
      .toEqual([
        "database",
        "accounts: GET /users?ids=1,2,3",
        "accounts: GET /users",
        "accounts: GET /users?page=2",
        "database",
      ]);
  });

  it("says what to do when its port is taken", async () => {
    const { origin } = await serve(() => []);
    const { output, closed } = start(new URL(origin).port);
    expect([(await closed)[0], output.warned]).toEqual([1, expect.stringContaining("Set PORT")]);
  });
});
