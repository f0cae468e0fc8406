import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";

const repository = fileURLToPath(new URL("../..", import.meta.url));

export type PrismaProvider = "sqlite" | "postgresql" | "mysql";

export interface GeneratedPrisma {
  /** Holds `schema.prisma`, and the client in `generated/`. */
  readonly folder: string;
  /** Takes `{ adapter }`. */
  readonly PrismaClient: new (options: object) => any;
  readonly Prisma: any;
  readonly remove: () => void;
}

/** A whole schema, whose client is written to `output`. That path starts at the schema's folder. */
export function prismaSchema(provider: PrismaProvider, models: string, output = "./generated"): string {
  return [
    `generator client {\n  provider = "prisma-client"\n  output   = "${output}"\n}`,
    `datasource db {\n  provider = "${provider}"\n}`,
    models,
  ].join("\n\n");
}

/** Runs `prisma generate` in a folder. It needs no schema engine, and naming one keeps Prisma from downloading it. */
export async function runPrismaGenerate(folder: string, ...args: string[]): Promise<void> {
  const cli = join(repository, "node_modules/prisma/build/index.js");
  await promisify(execFile)(process.execPath, [cli, "generate", "--no-hints", ...args], {
    cwd: folder,
    env: { ...process.env, CHECKPOINT_DISABLE: "1", PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
  });
}

/** Generates the client for some models, and imports it. The folder must be one from which packages resolve. */
export async function generatePrisma(
  provider: PrismaProvider,
  models: string,
  folder = scratchFolder(),
): Promise<GeneratedPrisma> {
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "schema.prisma"), prismaSchema(provider, models));
  await runPrismaGenerate(folder, "--schema", "schema.prisma");
  const { PrismaClient, Prisma } = await import(pathToFileURL(join(folder, "generated/client.ts")).href);
  return { folder, PrismaClient, Prisma, remove };
}

function scratchFolder(): string {
  const prefix = join(repository, ".scratch/prisma-");
  mkdirSync(dirname(prefix), { recursive: true });
  return mkdtempSync(prefix);
}
