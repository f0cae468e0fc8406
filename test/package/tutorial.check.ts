// Follows docs/tutorial.md from top to bottom, on the packed package. Its blocks are:
//
//   ```sh          Commands for one shell, which must succeed. With ```sh fails, they must fail.
//   ```sh server   A command that keeps running.
//   ```ts file     A file, in any language. Its first line is a comment with its name.
//   ```diff        A change to the file that its first line names.
//   ```json, text  What the commands above it print.
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { matches, normalize } from "../docs/compare.js";
import { type Block, readPage } from "../docs/pages.js";
import { release } from "./release.js";
import { Shell } from "./shell.js";

const scratch = mkdtempSync(join(tmpdir(), "serigraph-tutorial-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const fileOf = (text: string): string => /^ ?\/\/ (\S+)\n/.exec(text)![1]!;

function applyDiff(code: string, diff: string): string {
  const lines = diff.split("\n").slice(1);
  const side = (other: string) =>
    lines.flatMap((line) => (line.startsWith(other) ? [] : [line.slice(1)])).join("\n");
  const parts = code.split(side("+"));
  if (parts.length !== 2) throw new Error(`This change fits ${parts.length - 1} places:\n${diff}`);
  return parts.join(side("-"));
}

it("gives what the tutorial shows, at each of its steps", async ({ onTestFinished }) => {
  const { tarball } = await release(scratch);
  mkdirSync(join(scratch, "serigraph"));
  copyFileSync(tarball, join(scratch, "serigraph", basename(tarball)));
  const shell = await Shell.open(scratch);
  onTestFinished(() => shell.close());

  let printed: string | undefined;
  const follow = async ({ language, mark, line, text: written }: Block): Promise<void> => {
    const text = written.replaceAll("127.0.0.1:4000", `127.0.0.1:${shell.port}`);
    const place = `docs/tutorial.md:${line}`;
    if (mark === "file") writeFileSync(shell.file(fileOf(text)), `${text}\n`);
    else if (language === "diff") {
      const file = shell.file(fileOf(text));
      writeFileSync(file, applyDiff(readFileSync(file, "utf8"), text));
    } else if (mark === "server") await shell.startServer(text);
    else if (language === "sh") {
      const { hasFailed, output, errors } = await shell.run(text);
      expect(hasFailed, `${place}\n${output}\n${errors}`).toBe(mark === "fails");
      printed = output;
    } else {
      const [real, shown] = [normalize(printed!), normalize(text)];
      if (!matches(real, shown)) expect.soft(real, place).toBe(shown);
    }
  };
  for (const block of readPage("docs/tutorial.md").blocks) await follow(block);
  expect(shell.hasServer).toBe(true);
});
