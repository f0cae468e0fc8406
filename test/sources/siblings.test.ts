import { setTimeout } from "node:timers/promises";
import { createGateway, memory, query, serializer, t } from "serigraph";
import { expect, it, onTestFinished, vi } from "vitest";

const parse = (bytes: Uint8Array) => JSON.parse(Buffer.from(bytes).toString());

it("loads the associations of sibling queries in one batch, whether or not the queries are async", async () => {
  const load = vi.fn((ids: readonly number[]) => ids.map((id) => ({ id })));
  const User = serializer("User", { fields: () => ({ id: t.id }) });
  const Post = serializer("Post", {
    fields: (f) => ({ author: f.belongsTo(() => User, { key: "authorId", load }) }),
  });
  const gateway = createGateway({
    queries: {
      now: query({ returns: Post, resolve: () => ({ authorId: 1 }) }),
      later: query({ returns: Post, resolve: () => setTimeout(5, { authorId: 2 }) }),
    },
  });
  const answer = await gateway.graphql({ query: "{ now { author { id } } later { author { id } } }" });
  expect(parse(answer)).toEqual({ data: { now: { author: { id: "1" } }, later: { author: { id: "2" } } } });
  expect(load.mock.calls.map(([ids]) => ids)).toEqual([[1, 2]]);
});

it("leaves no rejection unhandled where a field fails at once and its sibling later", async () => {
  const unhandled = vi.fn();
  process.on("unhandledRejection", unhandled);
  onTestFinished(() => void process.off("unhandledRejection", unhandled));
  const fail = (): never => {
    throw new Error("No.");
  };
  const Tag = serializer("Tag", {
    source: memory([{ id: 1, postId: 1 }]),
    rows: fail,
    fields: () => ({ id: t.id }),
  });
  const Post = serializer("Post", {
    fields: (f) => ({
      id: t.id,
      tags: f.hasMany(() => Tag, { foreignKey: "postId" }),
      title: f.attribute(t.string, { from: fail }),
    }),
  });
  await expect(createGateway().render(Post, { id: 1 })).rejects.toThrow("No.");
  await setTimeout(10);
  expect(unhandled).not.toHaveBeenCalled();
});
