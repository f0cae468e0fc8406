import { createGateway } from "serigraph";
import { expect, it } from "vitest";
import { Execution } from "../../../../src/engine/request/execution.js";
import { INTERNALS } from "../../../../src/gateway/internals.js";

it.each([
  [10, 2_500_000],
  [1_000_000, 10_000_000],
])("with a limit of %i records allows %i calls of resolvers", (records, calls) => {
  const { budget, cancellation } = new Execution(
    createGateway({ limits: { records } })[INTERNALS].runtime,
    {},
  );
  budget.countResolverCalls(calls);
  expect(() => budget.countResolverCalls(1)).toThrow("too many fields");
  expect(cancellation.stopped).toMatchObject({ reason: { limit: "records" } });
});
