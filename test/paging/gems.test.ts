import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { memory, serializer, t } from "serigraph";
import { beforeAll, describe, expect, it } from "vitest";
import { hasRails } from "../rails/rails-app.js";
import { type Answer, openProtocols, range } from "../support/protocols.js";

const PLAIN = [
  ...["", "page=1", "page=2", "page=3", "page=4", "page=9", "page=2&per_page=2", "page=7&per_page=1"],
  ...["per_page=50", "per_page=50&page=2", "filter[score]=0", "filter[score]=1&page=2", "filter[score]=5"],
  ...["page=0", "page=-2", "page=abc", "page=2x", "page=2.9", "page=", "page=1&page=2"],
  ...["per_page=0", "per_page=-1", "per_page=abc", "per_page=2.5&page=2", "unknown=1&page=2"],
].map((parameters) => `/plain?${parameters}`);

const JSON_API = [
  ...["", "page[number]=2", "page[number]=3", "page[size]=2", "page[number]=2&page[size]=2"],
  ...["page[size]=50", "page[size]=5&filter[score]=1", "filter[score]=5", "page[number]=abc"],
].map((parameters) => `/api?${parameters}`);

const Post = serializer("Post", {
  source: memory(range(7).map((id) => ({ id, score: id % 2 }))),
  fields: (f) => ({ id: t.id, score: f.attribute(t.integer, { filter: true }) }),
});
const paging = { style: "page", size: 3, maxSize: 5 } as const;
const { get, request } = openProtocols({
  resources: [
    { serializer: Post, path: "plain", adapter: "json", paging: { ...paging, headers: true, meta: true } },
    { serializer: Post, path: "api", adapter: "json_api", paging },
  ],
  lenientInput: true,
  graphql: false,
});

describe.skipIf(!hasRails)('paging: "page" beside the gems', () => {
  const theirs = new Map<string, Pick<Answer, "headers" | "body">>();

  beforeAll(async () => {
    const urls = [...PLAIN, ...JSON_API];
    const script = fileURLToPath(new URL("gems.rb", import.meta.url));
    const answers = JSON.parse((await promisify(execFile)("ruby", [script, ...urls])).stdout);
    for (const [index, url] of urls.entries())
      theirs.set(url, { headers: new Headers(answers[index].headers), body: answers[index].body });
  });

  it.each(PLAIN)("answers %s as api-pagination and Kaminari do", async (url) => {
    const compared = ({ headers, body }: Pick<Answer, "headers" | "body">) => ({
      link: headers.get("link"),
      total: headers.get("total"),
      perPage: headers.get("per-page"),
      body: JSON.stringify(body),
    });
    expect(compared(await request(url))).toEqual(compared(theirs.get(url)!));
  });

  it.each(JSON_API)("answers %s as ActiveModel::Serializers does", async (url) => {
    expect(JSON.stringify(await get(url))).toBe(JSON.stringify(theirs.get(url)!.body));
  });
});
