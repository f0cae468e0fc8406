// Runs every case of a conformance folder: `npm run conformance -- <folder>`.

import { join, resolve } from "node:path";
import { type Case, readCases } from "./format.js";
import { perform } from "./perform.js";

const [given] = process.argv.slice(2);
// npm runs scripts in the package's folder, and notes where it was called.
const folder = given ? resolve(process.env.INIT_CWD ?? "", given) : join(import.meta.dirname, "cases");

async function faultOf(testCase: Case): Promise<string | undefined> {
  try {
    const { actual, expected } = await perform(folder, testCase);
    const oneLine = (text: string) => JSON.stringify(JSON.parse(text));
    return actual === expected ? undefined : `expected ${oneLine(expected)}\n  actual   ${oneLine(actual)}`;
  } catch (error) {
    return String(error);
  }
}

function casesToRun(): Case[] {
  try {
    const cases = readCases(folder);
    if (cases.length === 0) console.error(`There are no cases in ${folder}.`);
    return cases;
  } catch (error) {
    console.error((error as Error).message);
    return [];
  }
}

const cases = casesToRun();
let failed = 0;
for (const testCase of cases) {
  const fault = await faultOf(testCase);
  if (fault === undefined) continue;
  failed++;
  console.log(`FAILED ${testCase.name}\n  ${fault}\n`);
}
console.log(`${cases.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 || cases.length === 0 ? 1 : 0;
