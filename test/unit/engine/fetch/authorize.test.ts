import { createGateway, serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { authorize, filterAuthorized } from "../../../../src/engine/fetch/authorize.js";
import { Execution } from "../../../../src/engine/request/execution.js";
import { Failure } from "../../../../src/engine/request/outcome.js";
import { INTERNALS } from "../../../../src/gateway/internals.js";

const Note = serializer("Note", {
  rows: ({ scope }) => ({ owner: { eq: scope.user } }),
  fields: () => ({ id: t.id }),
});
const { runtime } = createGateway()[INTERNALS];
const model = runtime.models.of(Note);
const start = () => new Execution(runtime, { scope: { user: 1 } });

it("checks the records of calls made together in one pass, and answers each call", async () => {
  const execution = start();
  const events: string[] = [];
  const note = (owner: number) => ({
    get owner() {
      events.push("checked");
      return owner;
    },
  });
  const ask = async (owners: number[], ticks: number) => {
    for (let tick = 0; tick < ticks; tick++) await null;
    events.push("asked");
    return authorize(execution, model, owners.map(note));
  };
  expect(await Promise.all([ask([1, 2], 0), ask([2], 5), ask([1], 20)])).toEqual([
    [true, false],
    [false],
    [true],
  ]);
  expect(events).toEqual([...Array(3).fill("asked"), ...Array(4).fill("checked")]);
});

it("fails only the record that lacks a column of the rule", async () => {
  const records = [{ owner: 1 }, {}, { owner: 2 }];
  expect(await authorize(start(), model, records)).toEqual([true, expect.any(Failure), false]);
  await expect(filterAuthorized(start(), model, records)).rejects.toThrow('names the column "owner"');
});
