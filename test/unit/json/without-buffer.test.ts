import fc from "fast-check";
import { afterEach, expect, it, vi } from "vitest";
import { anyString } from "../../support/properties.js";

afterEach(() => {
  vi.doUnmock("../../../src/util/node-buffer.js");
  vi.resetModules();
});

it("writes strings as JSON.stringify does where there is no Buffer", async () => {
  const withoutBuffer = vi.fn(() => ({ NodeBuffer: undefined }));
  vi.resetModules();
  vi.doMock("../../../src/util/node-buffer.js", withoutBuffer);
  const { JsonWriter } = await import("../../../src/json/json-writer.js");
  expect(withoutBuffer).toHaveBeenCalled();
  const property = fc.property(anyString, fc.nat(3), (text, times) => {
    const out = new JsonWriter();
    out.string(text.repeat(1 + times * 20));
    expect(out.popText(0)).toBe(JSON.stringify(text.repeat(1 + times * 20)));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
