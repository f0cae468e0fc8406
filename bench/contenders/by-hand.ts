import type { Comment, Post, Product, User } from "../workloads/data.js";
import type { Authored, Commented } from "./preload.js";

// What a careful programmer writes without a library: one object literal for each shape, and no checks.

const showUser = (user: User) => ({
  id: user.id,
  name: user.name,
  email: user.email,
  role: user.role,
  karma: user.karma,
  admin: user.admin,
  createdAt: user.createdAt.toISOString(),
});

const showComment = (comment: Authored<Comment>) => ({
  id: comment.id,
  status: comment.status,
  locale: comment.locale,
  score: comment.score,
  approved: comment.approved,
  createdAt: comment.createdAt.toISOString(),
  body: comment.body,
  author: showUser(comment.author),
});

const showPostWithComments = (post: Commented) => ({
  id: post.id,
  title: post.title,
  slug: post.slug,
  views: post.views,
  published: post.published,
  createdAt: post.createdAt.toISOString(),
  body: post.body,
  comments: post.comments.map(showComment),
});

const showPostWithAuthor = (post: Authored<Post>) => ({
  id: post.id,
  title: post.title,
  slug: post.slug,
  views: post.views,
  published: post.published,
  createdAt: post.createdAt.toISOString(),
  body: post.body,
  author: showUser(post.author),
});

const showProduct = (product: Product) => ({
  id: product.id,
  sku: product.sku,
  name: product.name,
  category: product.category,
  status: product.status,
  currency: product.currency,
  note: product.note,
  price: product.price,
  weight: product.weight,
  quantity: product.quantity,
  rating: product.rating,
  active: product.active,
  featured: product.featured,
  createdAt: product.createdAt.toISOString(),
  body: product.body,
});

export const BY_HAND = {
  W1: (posts: Commented[]) => posts.map(showPostWithComments),
  W2: (products: Product[]) => products.map(showProduct),
  W3: showPostWithAuthor,
};
