import { sql } from "kysely";
import type { Gateway } from "serigraph";
import { beforeAll, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { get } from "./crawl.js";
import { prepare } from "./databases.js";
import { expectNoMismatch } from "./doctor.js";
import { type Project, useProjects } from "./project.js";

const SIZES = "('small', 'medium', 'large')";

const ARRAYS = `
  create table tags (id bigint primary key);
  insert into tags values (1), (2);
  create table stores (id integer primary key);
  create table string_lists (id integer primary key, name text);
  create table posts (id integer primary key, tag_ids integer[], store_ids integer[], shirt_ids integer[], words varchar(9)[],
    sizes size[], hosts inet[], codes uuid[], big bigint[], files bytea[], pages xml[]);
  insert into posts values (1, '{2,1,9}', '{1,2}', '{}', '{a}', '{large}', '{::1}', array[md5('a')::uuid], '{9007199254740993}', null, null),
    (2, null, null, null, '{b}', '{small}', '{}', '{}', '{9007199254740992}', null, null);`;

describeEachDatabase("init on enums and arrays", (database) => {
  const { db, kind } = database;
  const makeProject = useProjects();
  let project: Project;
  let gateway: Gateway;
  let report: string;
  const ids = async (path: string) => (await get(gateway, path)).map(({ id }: any) => id);

  beforeAll(async () => {
    const type = { postgres: "size", mysql: `enum${SIZES}`, sqlite: `text check (size in ${SIZES})` }[kind];
    const script = `${kind === "postgres" ? `create type size as enum ${SIZES}; ${ARRAYS}` : ""}
      create table shirts (id integer primary key, size ${type} not null);
      insert into shirts values (1, 'medium'), (2, 'large'), (3, 'small')`;
    project = makeProject();
    report = (await project.do("init", await prepare(database, project, script))).out;
    gateway = await project.gateway();
  });

  it("sorts as the database does", async () => {
    const isNative = kind !== "sqlite";
    expect(project.read("serializers/shirt.ts").includes(".ordered()")).toBe(isNative);
    expect(await ids("/shirts?sort=size")).toEqual(isNative ? [3, 1, 2] : [2, 1, 3]);
    if (!isNative) return;
    const { rows } = await sql<{
      id: number;
    }>`select id from shirts where size <> 'small' order by size desc`.execute(db);
    expect(await ids("/shirts?sort=-size&filter[size][gt]=small")).toEqual(rows.map(({ id }) => id));
  });

  if (kind !== "postgres") return;

  it("links an array of ids only where its values are keys", async () => {
    expect(report).toContain('Inferred 1 id array: "posts.tag_ids" to Tag.');
    expect((await get(gateway, "/posts/1?include=tags")).tags).toEqual([{ id: 2 }, { id: 1 }]);
    expect(project.read("serializers/post.ts").match(/hasMany/g)).toHaveLength(1);
    await expectNoMismatch(project);
  });

  it("lets clients search the arrays whose elements can be compared", async () => {
    const post = await get(gateway, "/posts/1");
    for (const name of ["tagIds", "words", "sizes", "hosts", "codes", "big"])
      expect(await ids(`/posts?filter[${name}][has]=${post[name][0]}`), name).toEqual([1]);
    for (const name of ["files", "pages"])
      await expect(ids(`/posts?filter[${name}][has]=x`)).rejects.toThrow("400");
    // The table `string_lists` must leave `StringListFilter` to `words`.
    expect(gateway.schema.getType("StringListRecord")).toBeDefined();
  });
});
