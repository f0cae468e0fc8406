import { Dice, WORDS } from "./dice.js";

export interface User {
  id: number;
  name: string;
  email: string;
  role: string;
  karma: number;
  admin: boolean;
  createdAt: Date;
}

export interface Post {
  id: number;
  title: string;
  slug: string;
  views: number;
  published: boolean;
  body: string;
  authorId: number;
  createdAt: Date;
}

export interface Comment {
  id: number;
  status: string;
  locale: string;
  score: number;
  approved: boolean;
  body: string;
  postId: number;
  authorId: number;
  createdAt: Date;
}

export interface Product {
  id: number;
  sku: string;
  name: string;
  category: string;
  status: string;
  currency: string;
  note: string | null;
  price: number;
  weight: number;
  quantity: number;
  rating: number;
  active: boolean;
  featured: boolean;
  body: string;
  createdAt: Date;
}

export interface Data {
  readonly users: User[];
  readonly posts: Post[];
  readonly comments: Comment[];
  readonly products: Product[];
}

export interface DataOptions {
  /** A tenth of the bodies need JSON escapes, and another tenth are not Latin-1. Otherwise all are plain ASCII. */
  readonly mixedText?: boolean;
  /** Multiplies the users, posts and comments. */
  readonly scale?: number;
}

const UNUSUAL_TEXT: Partial<Record<number, string>> = { 3: ' "quoted"\n', 7: " café — 日本 🙂 " };
const COMMENTS_PER_POST = 25;

export function createData({ mixedText = process.env.TEXT === "mixed", scale = 1 }: DataOptions = {}): Data {
  const dice = new Dice();
  const userCount = 200 * scale;
  const postCount = 100 * scale;

  function body(id: number): string {
    const unusual = mixedText ? (UNUSUAL_TEXT[id % 10] ?? "") : "";
    return (dice.words(8) + unusual + dice.words(60)).slice(0, 200);
  }

  /** Each record also has a `secret`, which no response may show. */
  function records<Columns>(count: number, columnsOf: (id: number) => Columns) {
    return Array.from({ length: count }, (_, index) => {
      const columns = { id: index + 1, ...columnsOf(index + 1), createdAt: "", secret: "hidden" };
      // Parsing gives flat strings, as a database driver does, where concatenation leaves ropes.
      const record = JSON.parse(JSON.stringify(columns)) as Columns & { id: number; createdAt: Date };
      record.createdAt = dice.date();
      return record;
    });
  }

  return {
    users: records(userCount, (id) => ({
      name: dice.words(2),
      email: `user${id}@example.com`,
      role: dice.pick(["reader", "editor"]),
      karma: dice.below(5000),
      admin: dice.oneIn(10),
    })),
    posts: records(postCount, (id) => ({
      title: dice.words(5),
      slug: `post-${id}`,
      views: dice.below(100_000),
      published: !dice.oneIn(5),
      body: body(id),
      authorId: 1 + dice.below(userCount),
    })),
    comments: records(postCount * COMMENTS_PER_POST, (id) => ({
      status: dice.pick(["visible", "flagged"]),
      locale: dice.pick(["en-US", "de-DE"]),
      score: dice.below(500) - 50,
      approved: !dice.oneIn(5),
      body: body(id),
      postId: Math.ceil(id / COMMENTS_PER_POST),
      authorId: 1 + dice.below(userCount),
    })),
    products: records(1000, (id) => ({
      sku: `SKU-${100_000 + id}`,
      name: dice.words(3),
      category: dice.pick(WORDS),
      status: dice.pick(["listed", "retired"]),
      currency: dice.pick(["USD", "EUR"]),
      note: dice.oneIn(3) ? null : dice.words(3),
      price: dice.below(100_000) / 100,
      weight: dice.below(50_000) / 1000,
      quantity: dice.below(1000),
      rating: dice.below(6),
      active: !dice.oneIn(5),
      featured: dice.oneIn(10),
      body: body(id),
    })),
  };
}
