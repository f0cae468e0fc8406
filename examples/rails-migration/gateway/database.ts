import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import util from "node:util";
import Sqlite from "better-sqlite3";
import { type Generated, Kysely, SqliteDialect } from "kysely";

// A relative path starts at this folder if it comes from .env, and otherwise at the current one.
const base = process.env.DATABASE_URL === undefined ? fileURLToPath(new URL(".", import.meta.url)) : ".";

// The .env beside this file supplies the variables that the environment does not set.
const envFile = fileURLToPath(new URL("./.env", import.meta.url));
if (statSync(envFile, { throwIfNoEntry: false })?.isFile())
  for (const [name, value] of Object.entries(util.parseEnv(readFileSync(envFile, "utf8").trim())))
    // Node 20 puts an indented comment, or a line of spaces, in front of the next name.
    process.env[name.replace(/^(.*\n)*\s*(export )?/, "")] ??= value;

/** DATABASE_URL is a path, or a sqlite: or file: URL. */
function databaseFile(url = process.env.DATABASE_URL?.trim()): string {
  if (!url) return fileURLToPath(new URL("./../rails-app/db/market.sqlite", import.meta.url));
  if (/^(?!sqlite3?:|file:)[a-z][\w+.:-]+:\/\//i.test(url))
    throw new Error("DATABASE_URL must be a SQLite file for this project. Change it or unset it.");
  if (url.startsWith("file:///")) return fileURLToPath(url);
  return resolve(base, url.replace(/^(sqlite3?|file):(\/\/)?/, ""));
}

/** SQLite's errors do not name the file, and one that is not a database fails only when it is read. */
function open(file: string): Sqlite.Database {
  try {
    const database = new Sqlite(file, { fileMustExist: true });
    database.pragma("schema_version");
    return database;
  } catch (cause) {
    throw new Error(`Could not open the SQLite database ${file}: ${(cause as Error).message}`, { cause });
  }
}

export const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: open(databaseFile()) }) });

/** Each table and view, with its columns as the driver gives them. Keep it in step with the database. */
export interface Tables {
  comments: {
    id: Generated<number>;
    listing_id: number;
    author_id: number;
    body: string;
    created_at: string;
    updated_at: string;
  };
  favourites: {
    id: Generated<number>;
    listing_id: number;
    user_id: number;
    created_at: string;
    updated_at: string;
  };
  listings: {
    id: Generated<number>;
    seller_id: number;
    pickup_point_id: number | null;
    title: string;
    description: string | null;
    price: number;
    status: Generated<number>;
    technique: Generated<number>;
    framed: Generated<number>;
    printed_on: string | null;
    ends_at: string | null;
    created_at: string;
    updated_at: string;
  };
  pickup_points: {
    id: Generated<number>;
    name: string;
    suburb: string;
    opening_hours: unknown;
  };
  shipping_options: {
    id: Generated<number>;
    listing_id: number;
    region: string;
    cost: number;
  };
  users: {
    id: Generated<number>;
    username: string;
    display_name: string | null;
    email: string;
    api_token: string;
    admin: Generated<number>;
    created_at: string;
    updated_at: string;
  };
}
