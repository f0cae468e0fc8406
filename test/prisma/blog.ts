import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { GatewayOptions } from "serigraph";
import { afterAll, beforeAll, beforeEach, describe, onTestFinished } from "vitest";
import {
  DATABASE_KINDS,
  type DatabaseKind,
  isAvailable,
  type ScratchDatabase,
  useDatabase,
} from "../support/databases.js";
import { prismaSchema, runPrismaGenerate } from "../support/prisma.js";
import { adapterFor, logQueries, PROVIDERS } from "../support/prisma-adapters.js";
import { openProtocols } from "../support/protocols.js";

/** SQLite takes no native types, and only PostgreSQL has lists. */
export function modelsFor(kind: DatabaseKind): string {
  const native = (type: string) => (kind === "sqlite" ? "" : `@db.${type}`);
  const lists = "words String[]\n roles Role[]\n prices Decimal[]\n counts BigInt[]\n times DateTime[]";
  return `
    enum Role {
      ADMIN  @map("admin")
      MEMBER @map("member")
      GUEST  @map("visitor")
      @@map("user_role")
    }
    model User {
      id        Int      @id @default(autoincrement())
      fullName  String   @map("full_name")
      email     String   @unique @map("email_address")
      role      Role     @default(MEMBER)
      secret    String?
      legacy    String?  @ignore
      place     Unsupported("point")?
      bossId    Int?     @map("boss_id")
      boss      User?    @relation("Staff", fields: [bossId], references: [id])
      staff     User[]   @relation("Staff")
      profile   Profile?
      posts     Post[]   @relation("Written")
      reviews   Post[]   @relation("Reviewed")
      follows   User[]   @relation("Follows")
      followers User[]   @relation("Follows")
      @@map("users")
    }
    model Profile {
      id        Int    @id
      bio       String
      userEmail String @unique @map("user_email")
      user      User   @relation(fields: [userEmail], references: [email])
    }
    model Post {
      id         Int    @id @default(autoincrement())
      title      String
      authorId   Int    @map("author_id")
      author     User   @relation("Written", fields: [authorId], references: [id])
      reviewerId Int?   @map("reviewer_id")
      reviewer   User?  @relation("Reviewed", fields: [reviewerId], references: [id])
      tags       Tag[]
      @@map("posts")
    }
    model Tag {
      code  String @id @map("tag_code")
      posts Post[]
      @@map("tags")
    }
    model Vote {
      postId Int @map("post_id")
      userId Int @map("user_id")
      stars  Int
      @@id([postId, userId])
      @@map("votes")
    }
    view Byline {
      id       Int
      fullName String @map("full_name")
      @@map("bylines")
    }
    model Sample {
      id     BigInt    @id
      price  Decimal?  ${native("Decimal(20, 2)")}
      ratio  Decimal?
      big    BigInt?   @map("big_number")
      data   Json?
      bytes  Bytes?
      flag   Boolean?
      weight Float?
      at     DateTime?
      day    DateTime? ${native("Date")}
      clock  DateTime? ${native("Time(3)")}
      role   Role?
      ${kind === "postgres" ? lists : ""}
      @@map("samples")
    }
    model Grant {
      role Role   @id
      name String
      @@map("grants")
    }
    model Token {
      id        String   @id @default(cuid())
      name      String   @default("new")
      cuid2     String   @default(cuid(2))
      uuid      String   @default(uuid())
      uuid7     String   @default(uuid(7))
      ulid      String   @default(ulid())
      nanoid    String   @default(nanoid())
      short     String   @default(nanoid(8))
      data      Json     @default("{\\"a\\":[1]}")
      createdAt DateTime @default(now()) @map("created_at")
      updatedAt DateTime @updatedAt @map("updated_at")
      @@map("tokens")
    }`;
}

/** The columns that Prisma Migrate makes on SQLite, PostgreSQL and MySQL. */
const SPELLINGS = {
  SERIAL: ["integer primary key autoincrement", "serial primary key", "int auto_increment primary key"],
  STRING: ["text", "text", "varchar(191)"],
  ROLE: ["text", "user_role", "enum('admin', 'member', 'visitor')"],
  PRICE: ["decimal", "decimal(20, 2)", "decimal(20, 2)"],
  RATIO: ["decimal", "decimal(65, 30)", "decimal(65, 30)"],
  JSON: ["jsonb", "jsonb", "json"],
  BYTES: ["blob", "bytea", "longblob"],
  FLOAT: ["real", "double precision", "double"],
  INSTANT: ["datetime", "timestamp(3)", "datetime(3)"],
  DAY: ["datetime", "date", "date"],
  CLOCK: ["datetime", "time(3)", "time(3)"],
  ENUMS: ["", "create type user_role as enum ('admin', 'member', 'visitor');", ""],
  LISTS: [
    "",
    ", words text[], roles user_role[], prices decimal(65, 30)[], counts bigint[], times timestamp(3)[]",
    "",
  ],
};

const TABLES = `
  ENUMS
  create table users (
    id SERIAL, full_name STRING not null, email_address STRING not null unique, role ROLE not null default 'member',
    secret STRING, legacy STRING, place point, boss_id integer
  );
  create table "Profile" (id integer primary key, bio STRING not null, user_email STRING not null unique);
  create table posts (
    id SERIAL, title STRING not null, author_id integer not null, reviewer_id integer,
    foreign key (author_id) references users (id)
  );
  create table tags (tag_code STRING primary key);
  create table "_PostToTag" ("A" integer not null, "B" STRING not null, primary key ("A", "B"));
  create table "_Follows" ("A" integer not null, "B" integer not null, primary key ("A", "B"));
  create table votes (post_id integer, user_id integer, stars integer not null, primary key (post_id, user_id));
  create view bylines as select id, full_name from users;
  create table samples (
    id bigint primary key, price PRICE, ratio RATIO, big_number bigint, data JSON, bytes BYTES, flag boolean,
    weight FLOAT, at INSTANT, day DAY, clock CLOCK, role ROLE LISTS
  );
  create table grants (role ROLE primary key, name STRING not null);
  create table tokens (
    id STRING primary key, name STRING not null, cuid2 STRING not null, uuid STRING not null, uuid7 STRING not null,
    ulid STRING not null, nanoid STRING not null, short STRING not null, data JSON not null,
    created_at INSTANT not null, updated_at INSTANT not null
  );`;

export function tablesFor(kind: DatabaseKind): string {
  const index = DATABASE_KINDS.indexOf(kind);
  const script = TABLES.replace(/\b[A-Z]{3,}\b/g, (word) => SPELLINGS[word as "DAY"][index]!);
  return kind === "mysql" ? script.replaceAll('"', "`") : script;
}

/** Generates a client in `generated/` of a new folder, which the caller removes. */
export async function generateIn(schema: string): Promise<string> {
  const scratch = join(import.meta.dirname, "../../.scratch");
  mkdirSync(scratch, { recursive: true });
  const folder = mkdtempSync(join(scratch, "prisma-"));
  writeFileSync(
    join(folder, "schema.prisma"),
    schema.replace("output", 'previewFeatures = ["views"]\n  output'),
  );
  await runPrismaGenerate(folder, "--schema", "schema.prisma").catch((error: unknown) => {
    rmSync(folder, { recursive: true });
    throw error;
  });
  return folder;
}

export async function importClient(schema: string): Promise<{ PrismaClient: any; Prisma: any }> {
  const folder = await generateIn(schema);
  return import(pathToFileURL(join(folder, "generated/client.ts")).href).finally(() =>
    rmSync(folder, { recursive: true }),
  );
}

/** Generating takes seconds, so the files that one worker runs share each client. */
const generated: Partial<Record<DatabaseKind, ReturnType<typeof importClient>>> = {};

export interface Blog extends ScratchDatabase {
  /** These three are there once the suite's tests run. The client's log feeds `statements`. */
  prisma: any;
  Prisma: any;
  PrismaClient: any;
  /** Another client, which lasts for one test. */
  connect(options?: object): any;
}

async function seed(prisma: any): Promise<void> {
  const user = (fullName: string, more: object) =>
    prisma.user.create({ data: { fullName, email: `${fullName.toLowerCase()}@example.com`, ...more } });
  await user("Ada", { role: "ADMIN", secret: "ink", profile: { create: { id: 7, bio: "Printer" } } });
  await user("Bo", { bossId: 1, follows: { connect: [{ id: 1 }] } });
  await user("Cy", { role: "GUEST", bossId: 1, follows: { connect: [{ id: 1 }, { id: 2 }] } });
  const post = (data: object) => prisma.post.create({ data });
  await post({ title: "Mesh", authorId: 1, reviewerId: 2, tags: { create: [{ code: "a" }, { code: "b" }] } });
  await post({ title: "Emulsion", authorId: 1, tags: { connect: [{ code: "b" }] } });
  await post({ title: "Squeegees", authorId: 2, reviewerId: 1 });
  await prisma.vote.create({ data: { postId: 1, userId: 2, stars: 4 } });
}

/** One suite for each database, with three users and three posts that Prisma itself has written. */
export function describeBlog(
  title: string,
  suite: (blog: Blog) => void,
  kinds: readonly DatabaseKind[] = DATABASE_KINDS,
): void {
  for (const kind of kinds) {
    describe.skipIf(!isAvailable(kind))(`${title} (${kind})`, () => {
      const blog = useDatabase(kind, { isShared: true }) as Blog;
      const create = (options: object = {}) => {
        const log = [{ level: "query", emit: "event" }];
        const client = new blog.PrismaClient({ adapter: adapterFor(blog), log, ...options });
        logQueries(client, blog);
        return client;
      };
      blog.connect = (options) => {
        const client = create(options);
        onTestFinished(() => client.$disconnect());
        return client;
      };
      beforeAll(async () => {
        generated[kind] ??= importClient(prismaSchema(PROVIDERS[kind], modelsFor(kind)));
        const { PrismaClient, Prisma } = await generated[kind];
        Object.assign(blog, { PrismaClient, Prisma });
        await blog.run(tablesFor(kind));
        await seed((blog.prisma = create()));
      });
      afterAll(() => blog.prisma?.$disconnect());
      suite(blog);
    });
  }
}

/** Removes the users, posts and tags that a test has added. */
export function resetAfterWrites(blog: Blog): void {
  beforeEach(async () => {
    await blog.prisma.post.deleteMany({ where: { id: { gt: 3 } } });
    await blog.prisma.user.deleteMany({ where: { id: { gt: 3 } } });
    await blog.prisma.tag.deleteMany({ where: { code: { gt: "b" } } });
    blog.statements.length = 0;
  });
}

/** As `openProtocols`, with `send` for REST writes. */
export function open(options: GatewayOptions) {
  const protocols = openProtocols(options);
  async function send(method: string, path: string, given?: unknown): Promise<{ status: number; body: any }> {
    const headers = { "content-type": "application/json", "x-scope": "{}" };
    const request = new Request(`http://localhost${path}`, { method, headers, body: JSON.stringify(given) });
    const response = await protocols.gateway.fetch(request);
    if (response.status === 500) throw protocols.faults.at(-1);
    return { status: response.status, body: response.status === 204 ? undefined : await response.json() };
  }
  const transact = <T>(work: (tx: any) => Promise<T>) => protocols.gateway.transaction({ scope: {} }, work);
  return { ...protocols, send, transact };
}

/** A copy of a record that a function has got, without the shadow columns that help to decode it. */
export function withoutShadows(record: object): object {
  return Object.fromEntries(Object.entries(record).filter(([name]) => !name.includes(":")));
}

/** Statements without their quotes, which differ between databases. */
export function plain(statements: readonly string[]): string[] {
  return statements.map((statement) => statement.replace(/["`]/g, ""));
}
