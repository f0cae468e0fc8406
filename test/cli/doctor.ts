import { randomUUID } from "node:crypto";
import type { Gateway } from "serigraph";
import { expect, vi } from "vitest";
import type { ScratchDatabase } from "../support/databases.js";
import type { Outcome, Project } from "./project.js";

export interface Diagnosis extends Outcome {
  /** Those that were printed, in their order. */
  readonly statements: string[];
}

/** Runs `serigraph doctor` on a config that exports this gateway. */
export async function doctor(project: Project, gateway: Gateway, ...args: string[]): Promise<Diagnosis> {
  const name = `gateway${randomUUID().replaceAll("-", "")}`;
  vi.stubGlobal(name, gateway);
  project.write(`${name}.ts`, `export default globalThis.${name};`);
  const outcome = await project.run("doctor", "--config", `${name}.ts`, ...args);
  return { ...outcome, statements: statementsIn(outcome.out) };
}

export function statementsIn(out: string): string[] {
  return Array.from(out.matchAll(/^ {4}(\S[^]*?);$/gm), ([, statement]) => statement!);
}

export function mismatchesIn(out: string): string {
  return out.split("Mismatches\n----------\n")[1] ?? "";
}

export async function runAll(database: ScratchDatabase, statements: readonly string[]): Promise<void> {
  expect(statements).not.toEqual([]);
  await database.run(statements.join(";\n"));
}

/** For a project that `init` has just written, and whose gateway has been loaded. */
export async function expectNoMismatch(project: Project): Promise<void> {
  const { code, out } = await project.run("doctor");
  expect(mismatchesIn(out)).toBe("");
  expect(out).toMatch(/^Checked \d+ tables?: 0 mismatches/m);
  expect(code).toBe(0);
}
