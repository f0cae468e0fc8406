import { afterAll, vi } from "vitest";

// Test files share a process, so each leaves the globals as it found them.

// Hono's Node server replaces these two.
const { Request, Response } = globalThis;

afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
  Object.defineProperties(globalThis, { Request: { value: Request }, Response: { value: Response } });
});
