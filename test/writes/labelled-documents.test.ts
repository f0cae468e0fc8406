import { readdirSync } from "node:fs";
import { join } from "node:path";
import { serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { readShared, sharedFolder } from "../support/environment.js";
import { jsonApiFaults } from "../support/json-api-schema.js";
import { connect, JSON_API } from "./client.js";
import { describeEachStore } from "./tables.js";

const withIds = (...ids: number[]) => ({ columns: { id: "SERIAL" }, rows: ids.map((id) => ({ id })) });

const TABLES = {
  statuses: withIds(140),
  tags: withIds(2, 13, 15, 32),
  articles: {
    columns: { id: "varchar(40) not null", title: "varchar(80)", status_id: "integer" },
    key: ["id"],
    rows: [{ id: "2" }],
  },
  taggings: {
    columns: { article_id: "varchar(40) not null", tag_id: "integer not null" },
    key: ["article_id", "tag_id"],
  },
};

/** Each folder of the JSON:API project's request documents: where they go, and how many are valid and invalid. */
const FOLDERS = [
  ["resource/create", "POST", "/articles", 201, 4, 6],
  ["resource/update", "PATCH", "/articles/2", 200, 3, 1],
  ["relationship/update", "PATCH", "/articles/2/relationships/toMany", 204, 1, 1],
] as const;

function documentsIn(folder: string): any[] {
  const path = `jsonapi/1.0/tests/request/${folder}`;
  return readdirSync(join(sharedFolder!, path)).map((name) => JSON.parse(readShared(`${path}/${name}`)));
}

describe.skipIf(!sharedFolder)("The JSON:API project's request documents", () => {
  describeEachStore("sent to a gateway", TABLES, ({ sources, everything }) => {
    const Status = serializer("Status", {
      source: sources.statuses,
      type: "status",
      fields: () => ({ id: t.id }),
    });
    const Tag = serializer("Tag", { source: sources.tags, type: "tag", fields: () => ({ id: t.id }) });
    const Article = serializer("Article", {
      source: sources.articles,
      type: "article",
      writes: { create: true, update: true },
      fields: (f) => ({
        id: f.attribute(t.string, { write: { default: () => crypto.randomUUID() } }),
        title: f.attribute(t.optional(t.string), { write: true }),
        toOne: f.belongsTo(() => Status, { foreignKey: "status_id", write: true }),
        toMany: f.hasMany(() => Tag, {
          through: sources.taggings,
          foreignKey: "article_id",
          otherKey: "tag_id",
          write: true,
        }),
      }),
    });
    const { send, get } = connect({
      resources: [{ serializer: Article, path: "articles" }],
      keyTransform: "camel_lower",
    });
    const headers = { "content-type": JSON_API };

    it.each(FOLDERS)("are written where valid, in %s", async (folder, method, path, status, valid) => {
      const documents = documentsIn(`${folder}/valid`);
      expect(documents).toHaveLength(valid);
      for (const document of documents) {
        const answer = await send(method, path, document, headers);
        const shown = answer.body ?? (await get(path));
        expect([answer.status, jsonApiFaults(shown)]).toEqual([status, []]);
        expect(shown).toMatchObject(document);
      }
    });

    it.each(FOLDERS)(
      "are refused at the labelled place, in %s",
      async (folder, method, path, _, __, invalid) => {
        const documents = documentsIn(`${folder}/invalid`);
        const before = await everything();
        expect(documents).toHaveLength(invalid);
        for (const document of documents) {
          const { status, body } = await send(method, path, document, headers);
          const { pointer } = document.meta["errors-present-in-document"][0].source;
          expect([status, jsonApiFaults(body)]).toEqual([400, []]);
          expect((body.errors[0].source?.pointer ?? "/").slice(0, pointer.length)).toBe(pointer);
        }
        expect(await everything()).toEqual(before);
      },
    );
  });
});
