import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Gateway, GatewayOptions } from "serigraph";
import { afterAll, beforeAll, vi } from "vitest";
import { type DatabaseKind, describeEachDatabase, type ScratchDatabase } from "../support/databases.js";

export interface OpenProgram {
  readonly gateway: Gateway;
  readonly close?: () => Promise<void>;
  /** For a program with a cache: changes rows without telling the gateway. */
  readonly changeRows?: () => Promise<void>;
  /** Tells the gateway what `changeRows` changed. */
  readonly invalidate?: () => Promise<void>;
}

export interface Program {
  /** SQLite alone unless given. */
  readonly databases?: readonly DatabaseKind[];
  /** Its files, if they are outside the release's folder. Other tests use them, so an edit has to be noticed. */
  readonly folder?: string;
  /** Leaves out a long document that would show nothing new. */
  readonly withoutOpenApi?: boolean;
  open(
    database: ScratchDatabase,
    options?: Pick<GatewayOptions, "cacheStore" | "onBatch">,
  ): Promise<OpenProgram>;
}

/** The folder of one release: what its `index.ts` exports, and its recordings. */
export interface Release {
  readonly version: string;
  readonly programs: Readonly<Record<string, Program>>;
  readonly calls: Readonly<Record<string, () => Promise<unknown>>>;
  path(file: string): string;
  has(file: string): boolean;
  read<T = any>(file: string): T;
}

export async function loadRelease(version: string): Promise<Release> {
  const { programs, calls } = await import(join(import.meta.dirname, version, "index.ts"));
  const path = (file: string) => join(import.meta.dirname, version, "recorded", file);
  const read = (file: string) => {
    const text = readFileSync(path(file), "utf8");
    return file.endsWith(".json") ? JSON.parse(text) : text;
  };
  return { version, programs, calls, path, read, has: (file) => existsSync(path(file)) };
}

export function loadReleases(): Promise<Release[]> {
  const versions = readdirSync(import.meta.dirname).filter((name) => /^\d+\.\d+\.\d+/.test(name));
  return Promise.all(versions.map(loadRelease));
}

/** Recording and replay happen at the same instant, so writes get the same times and no cache entry has expired. */
export function useFixedDate(): void {
  beforeAll(() => void vi.useFakeTimers({ toFake: ["Date"], now: new Date("2025-01-01T00:00:00Z") }));
  afterAll(() => void vi.useRealTimers());
}

/** One suite for each database that the program runs on. The program is open while it runs. */
export function describeProgram(
  title: string,
  program: Program,
  suite: (opened: () => OpenProgram, kind: DatabaseKind) => void,
): void {
  describeEachDatabase(
    title,
    (database) => {
      let opened: OpenProgram;
      beforeAll(async () => void (opened = await program.open(database)));
      afterAll(() => opened?.close?.());
      suite(() => opened, database.kind);
    },
    program.databases ?? ["sqlite"],
  );
}
