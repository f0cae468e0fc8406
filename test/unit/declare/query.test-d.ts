import { query, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { describe, expectTypeOf, it } from "vitest";
import { db, post, type PostRow, user } from "./blog.js";

const Post = serializer("Post", { source: table(db, "posts"), fields: () => ({ id: t.id }) });

describe("a query", () => {
  it("gets its arguments as parsed values", () => {
    query({
      returns: [Post],
      args: {
        days: t.integer,
        since: t.timestamp,
        above: t.bigint,
        tags: t.array(t.enum("a", "b")),
        text: t.optional(t.string),
      },
      resolve(args) {
        expectTypeOf(args).branded.toEqualTypeOf<{
          days: number;
          since: Date;
          above: bigint;
          tags: ("a" | "b")[];
          text?: string | null;
        }>();
        return [post];
      },
    });
  });

  it("has no arguments but those it declares", () => {
    // @ts-expect-error -- it is `days`
    query({ returns: [Post], args: { days: t.integer }, resolve: ({ day }) => [day] });
    // @ts-expect-error -- none are declared
    query({ returns: [Post], resolve: ({ days }) => [days] });
    // @ts-expect-error -- an argument is declared with a type
    query({ returns: [Post], args: { days: "integer" }, resolve: () => [] });
  });

  it("returns one record or nothing, or a list, as it says", () => {
    query({ returns: Post, resolve: () => null });
    query({ returns: Post, resolve: () => db.selectFrom("posts").selectAll().executeTakeFirst() });
    query({ returns: [Post], resolve: () => db.selectFrom("posts").selectAll().execute() });
    // @ts-expect-error -- a list for one
    query({ returns: Post, resolve: () => [post] });
    // @ts-expect-error -- one for a list
    query({ returns: [Post], resolve: () => post });
    // @ts-expect-error -- another serializer's record
    query({ returns: [Post], resolve: () => [user] });
  });

  it("finds typed records through its context", () => {
    query({
      returns: Post,
      args: { id: t.id },
      resolve: ({ id }, { find }) => {
        expectTypeOf(find(Post, id)).resolves.toEqualTypeOf<PostRow | null>();
        return find(Post, id);
      },
    });
  });
});
