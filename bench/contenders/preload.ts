import type { Comment, Post, User } from "../workloads/data.js";
import { COMPUTED, CONDITIONS } from "../workloads/rules.js";
import type { Store } from "../workloads/store.js";
import type { Scenario } from "../workloads/workloads.js";

// The REST peers cannot load. This attaches associations to the store's own records, as an ORM's eager loading does.

export type Authored<Row> = Row & { author: User };
export type Commented = Post & { comments: Authored<Comment>[] };

/** Turns the records of one batch into those that are shown. */
interface Presenter {
  posts(posts: Post[]): Post[];
  comments(comments: Comment[]): Comment[];
  users(users: User[]): User[];
}

const AS_STORED: Presenter = {
  posts: (posts) => posts,
  comments: (comments) => comments,
  users: (users) => users,
};

/** `JSON.stringify` leaves out what is undefined. */
const HIDDEN = undefined as never;

/** Applies the rules once to each record, however often the response repeats it. */
const BY_RULES: Presenter = {
  posts: (posts) =>
    posts.map((post) => ({
      ...post,
      slug: COMPUTED.slug(post),
      views: CONDITIONS.views(post) ? post.views : HIDDEN,
    })),
  comments: (comments) =>
    comments.map((comment) => ({
      ...comment,
      status: COMPUTED.status(comment),
      locale: COMPUTED.locale(comment),
      score: CONDITIONS.score(comment) ? comment.score : HIDDEN,
    })),
  users: (users) =>
    users.map((user) => ({
      ...user,
      name: COMPUTED.name(user),
      email: CONDITIONS.email(user) ? user.email : HIDDEN,
    })),
};

export function preloader({ name, hasRules }: Scenario, store: Store): () => Promise<any> {
  const present = hasRules ? BY_RULES : AS_STORED;
  // Adding a property to a spread copy is slow in V8, so the copies inherit these from their originals.
  if (hasRules) {
    for (const post of store.data.posts) Object.assign(post, { comments: [] });
    for (const comment of store.data.comments) Object.assign(comment, { author: null });
  }

  async function attachAuthors(records: readonly (Post | Comment)[]): Promise<void> {
    const ids = new Set<number>();
    for (const { authorId } of records) ids.add(authorId);
    const users = present.users((await store.usersByIds([...ids])) as User[]);
    const byId = new Map(users.map((user) => [user.id, user]));
    for (const record of records) (record as Authored<Post>).author = byId.get(record.authorId)!;
  }

  async function postsWithComments(): Promise<Post[]> {
    const posts = present.posts(await store.posts());
    const lists = await store.commentsByPostIds(posts.map((post) => post.id));
    const all: Comment[] = [];
    posts.forEach((post, index) => {
      const comments = present.comments(lists[index]!);
      (post as Commented).comments = comments as Authored<Comment>[];
      all.push(...comments);
    });
    await attachAuthors(all);
    return posts;
  }

  async function postWithAuthor(): Promise<Post> {
    const post = (await store.post(1))!;
    await attachAuthors([post]);
    return post;
  }

  return { W1: postsWithComments, W2: store.products, W3: postWithAuthor }[name];
}
