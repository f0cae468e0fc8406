import type { Gateway } from "serigraph";
import { beforeAll, describe, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { prismaSchema, runPrismaGenerate } from "../support/prisma.js";
import { crawl, get, graphql } from "./crawl.js";
import { prepare, writeSqlite } from "./databases.js";
import { expectNoMismatch } from "./doctor.js";
import { loadedModule, PRISMA, writeAll } from "./orm-projects.js";
import { type Outcome, type Project, useProjects } from "./project.js";
import { inputOf, write } from "./send.js";
import { typeErrors } from "./type-errors.js";

const makeProject = useProjects();

const clientModule = (adapter: string, from: string, options: string) => `
import { ${adapter} } from "@prisma/adapter-${from}";
import { PrismaClient } from "../generated/client.js";

const url = process.env.DATABASE_URL!;
export const prisma = new PrismaClient({ adapter: new ${adapter}(${options}) });`;

const PEOPLE = `
/// Someone who writes. "Quotes", \`\${ticks}\` and \\ stay text.
model User {
  id        String        @id @default(cuid())
  /// Shown on posts,
  /// in full.
  name      String        @map("full_name")
  password  String?
  role      Role          @default(MEMBER)
  legacy    String?       @ignore
  settings  UserSettings?
  articles  Post[]        @relation("written")
  edited    Post[]        @relation("edited")
  follows   User[]        @relation("follows")
  followers User[]        @relation("follows")
  sessions  Session[]

  @@map("users")
}

enum Role {
  MEMBER @map("member")
  ADMIN  @map("admin")
}

model UserSettings {
  userId String @id
  user   User   @relation(fields: [userId], references: [id])
  theme  Json?
}

model Session {
  id      String   @id
  expires DateTime
  userId  String
  user    User     @relation(fields: [userId], references: [id])
}`;

const POSTS = `
model Post {
  id        Int      @id @default(autoincrement())
  title     String
  authorId  String
  writer    User     @relation("written", fields: [authorId], references: [id])
  editorId  String?
  editor    User?    @relation("edited", fields: [editorId], references: [id])
  kindCode  String?
  type      Kind?    @relation(fields: [kindCode], references: [code])
  Tag       Tag[]
  votes     Vote[]
  createdAt DateTime @default(now())
  updatedAt DateTime @updatedAt
}

model Kind {
  id    Int    @id
  code  String @unique
  posts Post[]
}

model Tag {
  label String @id
  posts Post[]
}

model Vote {
  postId Int
  post   Post    @relation(fields: [postId], references: [id])
  day    Int
  isUp   Boolean

  @@id([postId, day])
}

model Import {
  line String

  @@ignore
}`;

const BLOG_SQL = `
  create table users (id text primary key, full_name text not null, password text, role text not null default 'member', legacy text);
  create table UserSettings (userId text primary key, theme jsonb);
  create table Post (id integer primary key autoincrement, title text not null, authorId text not null, editorId text,
    kindCode text, createdAt datetime not null default current_timestamp, updatedAt datetime not null);
  create table Kind (id integer primary key, code text not null unique);
  create table Tag (label text primary key);
  create table Vote (postId integer not null, day integer not null, isUp boolean not null, primary key (postId, day));
  create table _PostToTag (A integer not null, B text not null, unique (A, B));
  create table _follows (A text not null, B text not null, unique (A, B));`;

describe("init in a Prisma project", () => {
  let project: Project;
  let outcome: Outcome;
  let gateway: Gateway;
  let prisma: any;

  beforeAll(async () => {
    project = writeAll(makeProject(PRISMA), {
      "prisma.config.js": 'export default { schema: "prisma" };',
      "prisma/schema.prisma": prismaSchema("sqlite", PEOPLE, "../generated"),
      "prisma/models/posts.prisma": POSTS,
      "lib/prisma.ts": clientModule("PrismaBetterSqlite3", "better-sqlite3", "{ url }"),
    });
    await runPrismaGenerate(project.folder);
    outcome = await project.do("init", "--writable");
    gateway = await project.gateway(`file:${project.path(writeSqlite(project, BLOG_SQL))}`);
    ({ prisma } = await loadedModule(project, "lib/prisma.ts"));
    await prisma.user.create({ data: { id: "bo", name: "Bo" } });
    const post = {
      title: "Ink",
      editor: { connect: { id: "bo" } },
      type: { create: { id: 1, code: "essay" } },
      Tag: { create: { label: "craft" } },
      votes: { create: { day: 3, isUp: true } },
    };
    const related = {
      settings: { create: { theme: { isDark: true } } },
      follows: { connect: { id: "bo" } },
      articles: { create: post },
    };
    await prisma.user.create({ data: { id: "ann", name: "Ann", password: "x", role: "ADMIN", ...related } });
  });

  it("writes strict TypeScript for each model, with keys only where the schema's name is not kept", () => {
    expect(project.files("serializers").map((name) => name.slice(12, -3))).toEqual([
      "kind",
      "post",
      "tag",
      "user-settings",
      "user",
      "vote",
    ]);
    const post = project.read("serializers/post.ts");
    expect(post).toContain('source: table(prisma, "post"),');
    expect(post).toContain(
      'writer: f.belongsTo(() => User, { idsKey: "authorId", write: { required: true } }),',
    );
    expect(post).toContain('kind: f.belongsTo(() => Kind, { foreignKey: "kindCode", primaryKey: "code"');
    expect(typeErrors(project)).toEqual([]);
  });

  it("serves every route, filter and sort", async () => {
    expect(await crawl(gateway)).toEqual([]);
    expect(await get(gateway, "/users/ann")).toEqual({ id: "ann", name: "Ann", role: "ADMIN" });
    expect(outcome.out).toContain('stores of credentials: "Session".');
  });

  it("follows each kind of relation", async () => {
    const query = `{ user(id: "ann") { settings { theme } follows { name } followers { name } edited { id }
      articles { editor { name } kind { code } tag { id } votes { id isUp } } } }`;
    expect((await graphql(gateway, query)).user).toEqual({
      settings: { theme: { isDark: true } },
      follows: [{ name: "Bo" }],
      followers: [],
      edited: [],
      articles: [
        {
          editor: { name: "Bo" },
          kind: { code: "essay" },
          tag: [{ id: "craft" }],
          votes: [{ id: "1,3", isUp: true }],
        },
      ],
    });
  });

  it("makes descriptions of documentation comments", () => {
    const type: any = gateway.schema.getType("User");
    expect(type.description).toBe('Someone who writes. "Quotes", `${ticks}` and \\ stay text.');
    expect(type.getFields().name.description).toBe("Shown on posts,\nin full.");
  });

  it("writes records that Prisma reads, with Prisma's defaults", async () => {
    expect(inputOf(gateway, "CreatePostInput")).not.toMatch(/updatedAt|createdAt!/);
    const user = await write(gateway, "POST /users", { name: "Cy" });
    expect(user).toEqual({ id: expect.stringMatching(/^c\w{24}$/), name: "Cy", role: "MEMBER" });
    const { id } = await write(gateway, "POST /posts", { title: "Mesh", authorId: user.id, tag: ["craft"] });
    expect(await prisma.post.findUnique({ where: { id }, include: { Tag: true } })).toMatchObject({
      authorId: user.id,
      updatedAt: expect.any(Date),
      Tag: [{ label: "craft" }],
    });
  });
});

const models = (own: string) => `
enum State {
  open
  done @map("finished")
}

model Team {
  id    String @id @default(uuid())
  name  String
  tasks Task[]
}

model Task {
  id     BigInt    @id @default(autoincrement())
  teamId String
  team   Team      @relation(fields: [teamId], references: [id])
  state  State     @default(open)
  cost   Decimal?  @db.Decimal(8, 2)
  views  BigInt?
  ratio  Float?
  dueOn  DateTime? @db.Date
  doneAt DateTime?
  opens  DateTime? @db.Time
  extra  Json?
  photo  Bytes?
  place  Unsupported("point")?
  ${own}
}`;

const SERVERS = {
  postgres: {
    schema: prismaSchema("postgresql", models("labels String[]\n  code String? @db.Uuid"), "../generated"),
    client: (name: string) =>
      clientModule("PrismaPg", "pg", `{ connectionString: url }, { schema: "${name}" }`),
    sql: `create type "State" as enum ('open', 'finished');
      create table "Team" (id text primary key, name text not null);
      create table "Task" (id bigserial primary key, "teamId" text not null references "Team",
        state "State" not null default 'open', cost numeric(8, 2), views bigint, ratio float8, "dueOn" date,
        "doneAt" timestamp(3), opens time, extra jsonb, photo bytea, place point, labels text[], code uuid);`,
    own: { labels: ["a"], code: "0b0e7a4c-52a1-4f0e-9d55-3f3c1d2b6a10" },
  },
  mysql: {
    schema: prismaSchema("mysql", models("size Int? @db.UnsignedInt"), "../generated"),
    client: () => clientModule("PrismaMariaDb", "mariadb", "url"),
    sql: `create table Team (id varchar(191) primary key, name varchar(191) not null);
      create table Task (id bigint primary key auto_increment, teamId varchar(191) not null,
        state enum('open', 'finished') not null default 'open', cost decimal(8, 2), views bigint, ratio double, dueOn date,
        doneAt datetime(3), opens time, extra json, photo longblob, place point, size int unsigned);`,
    own: { size: 3_000_000_000 },
  },
};

describeEachDatabase(
  "init in a Prisma project",
  (database) => {
    it("writes a project that type-checks, and reads back each type that it writes", async ({
      onTestFinished,
    }) => {
      const { schema, client, sql, own } = SERVERS[database.kind as keyof typeof SERVERS];
      const project = writeAll(makeProject(PRISMA), {
        "prisma/schema.prisma": schema,
        "lib/prisma.ts": client(database.name),
      });
      await runPrismaGenerate(project.folder);
      expect((await project.do("init", "--writable")).err).toContain('what their values are: "Task.place".');
      expect(typeErrors(project)).toEqual([]);
      const gateway = await project.gateway(await prepare(database, project, sql));
      onTestFinished(async () => (await loadedModule(project, "lib/prisma.ts")).prisma.$disconnect());
      const team = await write(gateway, "POST /teams", { name: "Press" });
      const values = {
        teamId: team.id,
        cost: "12.25",
        views: "9007199254740993",
        ratio: 0.5,
        dueOn: "2024-02-29",
        doneAt: "2024-03-01T10:00:00.123Z",
        opens: "1970-01-01T09:30:00.000Z",
        extra: { size: 1 },
        photo: "AQ==",
        ...own,
      };
      await write(gateway, "POST /tasks", values);
      expect(await get(gateway, `/teams/${team.id}/tasks`)).toEqual([{ id: 1, state: "open", ...values }]);
      expect(await crawl(gateway)).toEqual([]);
      if ("labels" in own) expect(project.read("serializers/task.ts")).toContain("t.array(t.string)");
      await expectNoMismatch(project);
    });
  },
  ["postgres", "mysql"],
);
