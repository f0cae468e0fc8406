#!/usr/bin/env node
import { runCli } from "./program.js";
import { progressOn } from "./progress.js";

const exitCode = await runCli(process.argv.slice(2), {
  cwd: process.cwd(),
  print: (text) => console.log(text),
  warn: (text) => console.error(text),
  progress: progressOn(process.stderr),
});

// A config's database pool would keep the process alive, so it is ended once its output is written.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write("", resolve))),
);
process.exit(exitCode);
