import type { DataOptions } from "./data.js";

export const FORMATS = ["graphql", "plain", "jsonapi"] as const;
export type Format = (typeof FORMATS)[number];
export const FORMAT_TITLES = { graphql: "GraphQL", plain: "Plain JSON", jsonapi: "JSON:API" };

export type Kind = "string" | "optional string" | "integer" | "float" | "boolean" | "timestamp";
export type RecordType = "post" | "comment" | "user" | "product";

/** What a response shows of each record, besides its `id`. */
export const ATTRIBUTES: Record<RecordType, Record<string, Kind>> = {
  post: {
    title: "string",
    slug: "string",
    views: "integer",
    published: "boolean",
    createdAt: "timestamp",
    body: "string",
  },
  comment: {
    status: "string",
    locale: "string",
    score: "integer",
    approved: "boolean",
    createdAt: "timestamp",
    body: "string",
  },
  user: {
    name: "string",
    email: "string",
    role: "string",
    karma: "integer",
    admin: "boolean",
    createdAt: "timestamp",
  },
  product: {
    sku: "string",
    name: "string",
    category: "string",
    status: "string",
    currency: "string",
    note: "optional string",
    price: "float",
    weight: "float",
    quantity: "integer",
    rating: "integer",
    active: "boolean",
    featured: "boolean",
    createdAt: "timestamp",
    body: "string",
  },
};

/** The records of a response and the associations that it follows. Each peer derives its configuration from this. */
export interface Shape {
  readonly type: RecordType;
  readonly many: boolean;
  readonly associations: Readonly<Record<string, Shape>>;
}

export interface Workload {
  readonly name: "W1" | "W2" | "W3";
  readonly shape: Shape;
  readonly query: string;
  readonly include: string | undefined;
  /** The calls to the store that one response needs. More would be N+1 loading. */
  readonly calls: number;
}

/** A workload, and the circumstances that it runs in. */
export interface Scenario extends Workload, DataOptions {
  /** A third of the attributes are computed or conditional: see rules.ts. */
  readonly hasRules?: boolean;
  /** Nothing that was worked out for an earlier request is used again. */
  readonly isUnseen?: boolean;
}

export const attributeNames = (type: RecordType): string[] => Object.keys(ATTRIBUTES[type]);

function selection({ type, associations }: Shape): string {
  const nested = Object.entries(associations).map(([name, shape]) => `${name} ${selection(shape)}`);
  return `{ ${["id", ...attributeNames(type), ...nested].join(" ")} }`;
}

const author: Shape = { type: "user", many: false, associations: {} };
const comments: Shape = { type: "comment", many: true, associations: { author } };
const posts: Shape = { type: "post", many: true, associations: { comments } };
const products: Shape = { type: "product", many: true, associations: {} };
const post: Shape = { type: "post", many: false, associations: { author } };

/** 100 posts with 25 comments each, and each comment's author out of 200. */
export const W1: Workload = {
  name: "W1",
  shape: posts,
  query: `{ posts ${selection(posts)} }`,
  include: "comments.author",
  calls: 3,
};

/** 1,000 flat records of 15 attributes. */
export const W2: Workload = {
  name: "W2",
  shape: products,
  query: `{ products ${selection(products)} }`,
  include: undefined,
  calls: 1,
};

/** One post with its author, which shows the fixed cost of a request. */
export const W3: Workload = {
  name: "W3",
  shape: post,
  query: `{ post(id: 1) ${selection(post)} }`,
  include: "author",
  calls: 2,
};

export const WORKLOADS = { W1, W2, W3 };

export const VARIANTS = {
  computed: { ...W1, hasRules: true },
  mixed: { ...W1, mixedText: true },
  unseen: { ...W1, isUnseen: true },
} satisfies Record<string, Scenario>;

export const TENFOLD: Scenario = { ...W1, scale: 10 };
