import { createGateway, memory, serializer, t } from "serigraph";
import { expect, it } from "vitest";

async function idsOf(rows: { name: string; salary: number }[]): Promise<string[]> {
  const Entry = serializer("Entry", {
    source: memory(rows, { key: [] }),
    fields: (f) => ({ name: t.string, salary: f.attribute(t.integer, { allow: () => false }) }),
  });
  const gateway = createGateway({ resources: [Entry] });
  const response = await gateway.fetch(new Request("http://localhost/entries?adapter=json_api"));
  return ((await response.json()) as any).data.map(({ id }: any) => id);
}

it("records without a key get JSON:API ids that owe nothing to a hidden field", async () => {
  const [ann] = await idsOf([{ name: "Ann", salary: 1 }]);
  const ids = await idsOf(["Ann", "Ann", "Bo"].map((name) => ({ name, salary: 2 })));
  expect(ids).toEqual([ann, `${ann}-2`, expect.not.stringContaining(ann!)]);
});
