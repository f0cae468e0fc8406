import { createGateway, serializer, t } from "serigraph";
import { expect, it } from "vitest";

const Note = serializer("Note", { fields: () => ({ text: t.string }) });
const gateway = createGateway();
const parse = (bytes: Uint8Array | ArrayBuffer) => JSON.parse(new TextDecoder().decode(bytes));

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
