import fc from "fast-check";
import { createGateway, serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { Copies } from "../../src/json/copies.js";
import { forAll } from "../support/properties.js";

const Note = serializer("Note", { fields: () => ({ text: t.string }) });
const gateway = createGateway();
const parse = (bytes: Uint8Array | ArrayBuffer) => JSON.parse(new TextDecoder().decode(bytes));

it("copies a document of any length, and keeps it when the original changes", () => {
  const copies = new Copies();
  const lengths = fc.oneof(fc.nat(200), fc.integer({ min: 2040, max: 2056 }), fc.nat(5000));
  forAll(lengths, (length) => {
    const document = Buffer.from(Array.from({ length }, (_, index) => index + length));
    const expected = document.toString("hex");
    const copy = copies.of(document);
    document.fill(0);
    expect(Buffer.from(copy).toString("hex")).toBe(expected);
  });
});

it.each([1, 53, 2037, 2038, 70_000])(
  "gives each caller a buffer with its JSON alone (%i)",
  async (length) => {
    const texts = Array.from({ length: 100 }, (_, index) => String(index % 10).repeat(length));
    const results = await Promise.all(texts.map((text) => gateway.render(Note, { text })));
    expect(results.map(({ buffer }) => parse(buffer as ArrayBuffer).text)).toEqual(texts);
  },
);

it.each([1, 70_000])("lets a caller transfer its buffer without harm to another's (%i)", async (length) => {
  const render = (letter: string) => gateway.render(Note, { text: letter.repeat(length) });
  const [before, given] = [await render("a"), await render("b")];
  const moved = structuredClone(given, { transfer: [given.buffer as ArrayBuffer] });
  expect(given).toHaveLength(0);
  expect([before, moved, await render("c")].map((bytes) => parse(bytes).text[0])).toEqual(["a", "b", "c"]);
});
