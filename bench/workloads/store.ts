import { type Comment, createData, type DataOptions } from "./data.js";

export type Store = ReturnType<typeof createStore>;

/** Asynchronous batch functions over a private copy of the data. They answer in key order, and count their calls. */
export function createStore(options?: DataOptions) {
  const data = createData(options);
  const { users, posts, comments, products } = data;
  const commentsByPost = new Map(posts.map((post) => [post.id, [] as Comment[]]));
  for (const comment of comments) commentsByPost.get(comment.postId)!.push(comment);

  const counter = { calls: 0 };
  function counted<Result>(result: Result): Promise<Result> {
    counter.calls++;
    return Promise.resolve(result);
  }

  return {
    data,
    counter,
    posts: () => counted(posts),
    post: (id: number) => counted(posts[id - 1] ?? null),
    products: () => counted(products),
    usersByIds: (ids: readonly number[]) => counted(ids.map((id) => users[id - 1] ?? null)),
    commentsByPostIds: (ids: readonly number[]) => counted(ids.map((id) => commentsByPost.get(id) ?? [])),
  };
}
