// Sees the blog only through the declarations that the compiler wrote for it.
import type { Output, Scope } from "serigraph";
import type { Post } from "./out/blog.js";

export const title = (post: Output<typeof Post>): string => post.title;
export const state = (post: Output<typeof Post>): "draft" | "live" => post.state;
// @ts-expect-error -- a title is text
export const wrongType = (post: Output<typeof Post>): number => post.title;
// @ts-expect-error -- the column is not shown
export const hidden = (post: Output<typeof Post>) => post.author_id;
// @ts-expect-error -- the registered scope has no such member
export const unregistered = (scope: Scope) => scope.userId;
