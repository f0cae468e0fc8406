import { type Input, memory, mutation, serializer, t } from "serigraph";
import { expectTypeOf, it } from "vitest";
import { gateway, Order } from "./orders.js";

interface Optional {
  note?: string | null | undefined;
  copies?: bigint;
  discount?: string | null | undefined;
  gift?: string | null;
  products?: string[];
}

it("types what parse gives by the fields that can be written", async () => {
  const created = await gateway.parse(Order, "{}");
  expectTypeOf(created).branded.toEqualTypeOf<Optional & { dueAt: Date }>();
  expectTypeOf(created).toEqualTypeOf<Input<typeof Order>>();
  const updated = await gateway.parse(Order, "{}", { action: "update" });
  expectTypeOf(updated).branded.toEqualTypeOf<Optional & { dueAt?: Date }>();
  // @ts-expect-error -- a delete has no body
  await gateway.parse(Order, "{}", { action: "delete" });
});

it("types rules by the record, and a field's functions by its type", () => {
  const source = memory([{ id: 1, size: 2, revision: 0 }]);
  const Print = serializer("Print", {
    source,
    writes: {
      create: ({ record }) => expectTypeOf(record).toBeUndefined(),
      update: ({ record }) => expectTypeOf(record.size).toBeNumber(),
      // @ts-expect-error -- there is no such column
      versionColumn: "version",
    },
    fields: (f) => ({
      size: f.attribute(t.integer, { write: { validate: (size) => void expectTypeOf(size).toBeNumber() } }),
      // @ts-expect-error -- the default is not an integer
      revision: f.attribute(t.integer, { write: { default: () => "1" } }),
      // @ts-expect-error -- a boolean could mean either verdict
      id: f.attribute(t.id, { write: { validate: () => true } }),
    }),
  });
  void Print;
});

it("types a mutation's arguments and result", () => {
  const Print = serializer("Print", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
  mutation({ returns: Print, args: { at: t.timestamp }, resolve: ({ at }) => ({ id: at.getTime() }) });
  // @ts-expect-error -- a list is expected
  mutation({ returns: [Print], resolve: () => ({ id: 1 }) });
});
