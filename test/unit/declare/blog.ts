import type { Generated, Kysely } from "kysely";

// The records that the type tests declare serializers for.

export interface PostRow {
  id: number;
  title: string;
  body: string;
  published: number;
  published_at: string | null;
  author_id: number;
}

export interface UserRow {
  id: number;
  email: string;
  salary: string;
}

interface Tables {
  posts: Omit<PostRow, "id"> & { id: Generated<number> };
  users: UserRow;
  comments: { id: Generated<number>; body: string; post_id: number; parent_id: number | null };
}

export declare const db: Kysely<Tables>;
export declare const post: PostRow;
export declare const user: UserRow;
