import { createGateway, type GatewayOptions, memory, serializer, t } from "serigraph";
import { rails } from "serigraph/rails";
import { expectTypeOf, it } from "vitest";

const record = { id: 1, total: "12.50", placed_at: new Date() };
const Order = serializer("Order", {
  source: memory([record]),
  fields: () => ({ id: t.integer, total: t.decimal, placed_at: t.timestamp }),
});

interface Shown {
  id: number;
  total: string;
  placed_at: string;
}

it("spreads into a gateway, a version and other options", () => {
  expectTypeOf(rails()).toExtend<GatewayOptions>();
  createGateway({ ...rails({ timeZone: "Sydney" }), resources: [Order], paging: "id", lenientInput: false });
  createGateway({ versions: { v1: { ...rails(), resources: [Order] } } });
});

it("keeps the types of serialize", async () => {
  const gateway = createGateway({ ...rails(), resources: [Order] });
  expectTypeOf(await gateway.serialize(Order, record)).branded.toEqualTypeOf<Shown>();
  expectTypeOf(await gateway.serialize(Order, [record], { timeZone: "UTC" })).branded.toEqualTypeOf<
    Shown[]
  >();
});

it("types serialize as the other options alone would", async () => {
  const options = { adapter: "json", keyTransform: "camel_lower" } as const;
  const plain = await createGateway(options).serialize(Order, record);
  expectTypeOf(await createGateway({ ...rails(), ...options }).serialize(Order, record)).toEqualTypeOf(plain);
});

it("lets a formatError of your own fall back on the preset's", () => {
  const preset = rails();
  createGateway({
    ...preset,
    formatError: (error, context) =>
      error.status === 404 ? { body: {} } : preset.formatError(error, context),
  });
});

it("refuses what it does not take", () => {
  // @ts-expect-error -- the option is timeZone
  rails({ time_zone: "Sydney" });
  // @ts-expect-error -- a zone is named, not given as an offset
  rails({ timeZone: 10 });
  // @ts-expect-error -- there is no such spelling
  createGateway({ ...rails(), decimals: "short" });
});
