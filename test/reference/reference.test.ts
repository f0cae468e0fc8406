import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { exampleBlocks } from "./example.js";
import { type Reference, writePages } from "./pages.js";
import { readApi } from "./read-api.js";

const SOURCE = `
type Listener<Value> = (value: Value) => void;
interface Retry {
  /** How often to try. */
  readonly times?: number;
  readonly delay?: number;
}
interface SendOptions {
  /** Tries again. */
  readonly retry?: Retry;
  /** Gets the status. */
  readonly onDone?: Listener<number>;
}
/**
 * Sends text.
 *
 * @example send("ink");
 */
export declare function send<Text extends string>(text: Text, options?: SendOptions): void;
/** Stops sending. */
export declare function stop(): void;
/** @example const port: Port = 80; */
export type Port = number;
`;

describe("the pages of an entry point", () => {
  const scratch = join(import.meta.dirname, "../../.scratch");
  let folder: string;
  let reference: Reference;

  beforeAll(async () => {
    mkdirSync(scratch, { recursive: true });
    folder = mkdtempSync(join(scratch, "reference-"));
    const save = (name: string, json: object) => writeFileSync(join(folder, name), JSON.stringify(json));
    writeFileSync(join(folder, "index.ts"), SOURCE);
    save("tsconfig.json", {
      files: ["index.ts"],
      compilerOptions: { strict: true, lib: ["ES5"], types: [] },
    });
    save("typedoc.json", {
      extends: join(import.meta.dirname, "typedoc.json"),
      entryPoints: ["index.ts"],
      tsconfig: "tsconfig.json",
    });
    const api = await readApi(join(folder, "typedoc.json"));
    reference = writePages(api, [{ title: "Send", guides: [], exports: ["send", "Port", "resend"] }]);
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  it("report what is not documented or not listed", () => {
    expect(reference.problems.toSorted()).toEqual([
      "Port has no doc comment.",
      "resend is in the TASKS of contents.ts, but is not exported.",
      "send: retry.delay has no doc comment.",
      "stop has no @example.",
      "stop is in none of the TASKS of contents.ts.",
    ]);
  });

  it("show unexported types where they are used", () => {
    const page = reference.pages.get("values/send.md");
    expect(page).toContain("`send(text: string, options?: object): void`");
    expect(page).toContain("- **`onDone?`**: `(value: number) => void`");
    expect(page).toContain("  - **`times?`**: `number`\\\n    How often to try.");
    expect(page).not.toMatch(/SendOptions|Retry|Listener/);
  });
});

it("gives an example the imports that it needs, and its result a block", () => {
  const importable = ["send", "port", "text"].map((name) => ({ name, from: "mail", isValue: true }));
  expect(exampleBlocks("const port = 1;\nconsole.log(send({ text: port }));\n// => [1]", importable)).toEqual(
    [
      '```ts new\nimport { send } from "mail";\n\nconst port = 1;\nconsole.log(send({ text: port }));\n```',
      "```json\n[1]\n```",
    ],
  );
});
