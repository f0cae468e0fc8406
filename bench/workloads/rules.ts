import type { Comment, Post, User } from "./data.js";
import type { RecordType } from "./workloads.js";

// The same functions serve every contender. They cover 7 of W1's 21 attributes.

export const COMPUTED = {
  slug: (post: Post) => `${post.slug}-${post.authorId}`,
  locale: (comment: Comment) => comment.locale.toLowerCase(),
  status: (comment: Comment) => (comment.approved ? comment.status : "pending"),
  name: (user: User) => user.name.toUpperCase(),
};

/** Where its condition fails, an attribute is null in GraphQL and absent in REST. */
export const CONDITIONS = {
  views: (post: Post) => post.published,
  score: (comment: Comment) => comment.approved,
  email: (user: User) => user.role === "editor",
};

export const CONDITIONAL: Record<RecordType, readonly string[]> = {
  post: ["views"],
  comment: ["score"],
  user: ["email"],
  product: [],
};
