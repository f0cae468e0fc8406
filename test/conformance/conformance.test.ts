import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { type Case, readCases } from "./format.js";
import { comparable, perform } from "./perform.js";

const folder = join(import.meta.dirname, "cases");
const cases = readCases(folder);

describe("the output of ActiveModel::Serializers", () => {
  it("has 93 cases", () => expect(cases).toHaveLength(93));

  it.each(cases.map((each) => [each.name, each] as const))("%s", async (_, testCase) => {
    const { actual, expected } = await perform(folder, testCase);
    expect(actual).toBe(expected);
  });
});

describe("comparing", () => {
  const same = (render: Partial<Case["render"]>, expected: object, actual: object) => {
    const testCase = { render: render as Case["render"], expected };
    return comparable(expected, testCase) === comparable(actual, testCase);
  };

  it("ignores the order of members, and tells an absent one from null", () => {
    expect(same({ adapter: "json" }, { a: 1, b: [2] }, { b: [2], a: 1 })).toBe(true);
    expect(same({ adapter: "json" }, { a: 1, b: null }, { a: 1 })).toBe(false);
    expect(same({ adapter: "json" }, { a: 1 }, { a: "1" })).toBe(false);
  });

  it("frees the order of `included` alone, and counts its repeats", () => {
    const render = { adapter: "json_api" };
    expect(same(render, { included: [1, 2] }, { included: [2, 1] })).toBe(true);
    expect(same(render, { included: [1, 2] }, { included: [2, 1, 1] })).toBe(false);
    expect(same(render, { data: [1, 2] }, { data: [2, 1] })).toBe(false);
    expect(same({ adapter: "json" }, { included: [1, 2] }, { included: [2, 1] })).toBe(false);
  });

  it("frees the order of side-loads, but not of primary data, meta or what is inside them", () => {
    const render = { adapter: "embed", meta: {}, meta_key: "info" };
    const expected = { z: [1, 2], a: [[1, 2], 3], group: { b: [1, 2] }, info: { c: [1, 2] } };
    expect(same(render, expected, { ...expected, a: [3, [1, 2]], group: { b: [2, 1] } })).toBe(true);
    expect(same(render, expected, { ...expected, z: [2, 1] })).toBe(false);
    expect(same(render, expected, { ...expected, a: [[2, 1], 3] })).toBe(false);
    expect(same(render, expected, { ...expected, info: { c: [2, 1] } })).toBe(false);
  });
});

describe("npm run conformance", () => {
  const scratch = mkdtempSync(join(tmpdir(), "serigraph-"));
  afterAll(() => rmSync(scratch, { recursive: true }));

  /** Runs it on a folder with these cases, named as from the place of the call. */
  function run(name: string, given: readonly Case[]) {
    cpSync(join(folder, "datasets"), join(scratch, name, "datasets"), { recursive: true });
    writeFileSync(join(scratch, name, "some.json"), JSON.stringify(given));
    const options = { cwd: join(import.meta.dirname, "../.."), env: { ...process.env, INIT_CWD: scratch } };
    const args = ["--import", "tsx", "test/conformance/run.ts", name];
    return new Promise<{ code: unknown; lines: string[] }>((resolve) => {
      execFile(process.execPath, args, options, (error, stdout) =>
        resolve({ code: error?.code ?? 0, lines: stdout.trimEnd().split("\n") }),
      );
    });
  }

  it("ends with the count", async () => {
    expect(await run("good", cases.slice(0, 2))).toEqual({ code: 0, lines: ["2 passed, 0 failed"] });
  });

  it("knows the format's rarer forms, on other data", async () => {
    const columns = { id: "id", code: "string", owl_id: "id?" };
    const relations = { chicks: { kind: "hasMany", table: "owls", foreignKey: "owl_id" } };
    const rows = [3, 2, 1].map((id) => ({ id, code: `c${id}`, owl_id: id === 1 ? null : 1 }));
    const tables = { owls: { model: "owl", columns, relations, rows } };
    mkdirSync(join(scratch, "other/datasets"), { recursive: true });
    writeFileSync(join(scratch, "other/datasets/wood.json"), JSON.stringify({ tables }));
    const serializers = {
      Tableless: { attributes: ["id", { name: "code", if: "scope.absent" }] },
      Bird: {
        extends: "Tableless",
        table: "owls",
        associations: [{ name: "chicks", serializer: "Bird", embed: "ids", embed_key: "code" }],
      },
    } as const;
    const render = { serializer: "Bird", id: 1, adapter: "embed" };
    const expected = { bird: { id: 1, chick_ids: ["c3", "c2"] } };
    const { lines } = await run("other", [{ name: "owls", dataset: "wood", serializers, render, expected }]);
    expect(lines).toEqual(["1 passed, 0 failed"]);
  });

  it("names each case that differs or cannot run, goes on, and fails", async () => {
    const first = cases[0]!;
    const { code, lines } = await run("bad", [
      { ...first, name: "differs", expected: [] },
      { ...first, name: "lacks data", dataset: "none" },
      first,
    ]);
    expect(lines.filter((line) => line.startsWith("FAILED"))).toEqual([
      "FAILED differs",
      "FAILED lacks data",
    ]);
    expect([code, lines.at(-1)]).toEqual([1, "1 passed, 2 failed"]);
  });

  it("fails where there is nothing to run", async () => {
    expect(await run("empty", [])).toEqual({ code: 1, lines: ["0 passed, 0 failed"] });
  });
});
