import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { JsonComparison } from "../../src/cli/diff/compare/compare-json.js";
import { Differences } from "../../src/cli/diff/compare/differences.js";
import { Redactor } from "../../src/cli/diff/redact.js";
import { withSortedMembers } from "../../src/util/objects.js";
import { type Answer, diff, type Responder } from "./diff.js";
import { useProjects } from "./project.js";

const project = useProjects()({ packages: [] });

/** The report's line for each field in which two responses differ. */
async function differences(
  old: Answer | Responder,
  current: Answer | Responder,
  ...args: string[]
): Promise<string[]> {
  const respond = (given: Answer | Responder): Responder =>
    typeof given === "function" ? given : () => given;
  const { out, code } = await diff(project, { old: respond(old), current: respond(current), args });
  const lines = Array.from(out.matchAll(/^ +1× (.*)$/gm), ([, line]) => line!);
  expect(code).toBe(lines.length > 0 ? 1 : 0);
  return lines;
}

const between = (old: unknown, current: unknown, ...args: string[]): Promise<string[]> =>
  differences({ json: old }, { json: current }, ...args);

describe("JSON", () => {
  it.each([
    ['{"a":1,"b":[{"c":1,"d":2}]}', '{ "b": [{"d":2,"c":1}], "a": 1 }'],
    ["[1.0, 1e3, 0.10, -0]", "[1, 1000, 0.1, 0]"],
    ['"\\u003cb\\u003e"', '"<b>"'],
    ["[9007199254740993]", "[ 9007199254740993.0 ]"],
  ])("%s equals %s", async (old, current) => {
    expect(await differences({ text: old }, { text: current })).toEqual([]);
  });

  it.each([
    ['{"a":9007199254740993}', '{"a":9007199254740992}', "$.a: 9007199254740993 → 9007199254740992"],
    ['{"a":9007199254740993}', '{"a":"9007199254740993"}', '$.a: 9007199254740993 → "9007199254740993"'],
    ['{"a":null}', "{}", "$.a: null → missing"],
    ["{}", '{"constructor":{}}', "$.constructor: missing → an object"],
    ['{"__proto__":1}', '{"__proto__":2}', "$.__proto__: 1 → 2"],
    ['{"a.b":[]}', '{"a.b":{}}', '$["a.b"]: a list of 0 items → an object'],
    ['{"7":{"a":1},"8":{"a":1}}', '{"7":{"a":2},"8":{"a":2}}', "$.*.a: 1 → 2"],
    ["null", "false", "$: null → false"],
    ['{"a":1}', '{"a":1', "body: 7 bytes of JSON → 6 bytes, from byte 7"],
  ])("%s differs from %s", async (old, current, line) => {
    expect(await differences({ text: old }, { text: current })).toEqual([line]);
  });

  it("shows where two long texts part", async () => {
    const start = "word ".repeat(30);
    expect(await between({ a: `${start}old` }, { a: `${start}new` })).toEqual([
      '$.a: "…ord word word old" → "…ord word word new"',
    ]);
  });

  it("is compared by its bytes if it nests very deep", async () => {
    const nested = (digit: number): Answer => ({ text: "[".repeat(20_000) + digit + "]".repeat(20_000) });
    expect(await differences(nested(1), nested(2))).toEqual([
      "body: 40,001 bytes → 40,001 bytes, from byte 20001",
    ]);
  });

  it("may name each server's own origin", async () => {
    const links =
      (query: string): Responder =>
      ({ origin }) => ({ json: [`${origin}/posts?${query}`, `See ${origin}/a.`] });
    expect(await differences(links("page%5Bsize%5D=2&a=1"), links("a=1&page[size]=2"))).toEqual([]);
    expect(await differences(links("a=1"), links("a=2"))).toHaveLength(1);
    expect(await differences(({ origin }) => ({ json: `${origin}/a` }), { json: "/a" })).toHaveLength(1);
  });

  it("may hold other times from within a run with --writes, in the same format and zone", async () => {
    const at =
      (offset: number, zone = "Z"): Responder =>
      () => ({ json: new Date(Date.now() + offset).toISOString().replace("Z", zone) });
    expect(await differences(at(-500), at(500), "--writes")).toEqual([]);
    expect(await differences(at(0), at(0, "+00:00"), "--writes")).toHaveLength(1);
    expect(await differences(at(0), at(-3_600_000), "--writes")).toHaveLength(1);
    expect(await differences(at(0), at(3_600_000), "--writes")).toHaveLength(1);
    expect(await between(new Date(), new Date(Date.now() + 500))).toHaveLength(1);
  });

  it("has a difference exactly if the values are not equal", () => {
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(1, 2, "1", null),
        fc.array(tie("value"), { maxLength: 3 }),
        fc.dictionary(fc.constantFrom("id", "type", "a"), tie("value"), { maxKeys: 3 }),
      ),
    }));
    const picks = fc.array(fc.nat(3), { maxLength: 4 });
    const redactor = new Redactor({ method: "GET", target: "/", headers: new Map(), place: "" }, []);
    const property = fc.property(fc.tuple(value, value, value, value), picks, picks, (pool, ...chosen) => {
      const texts = chosen.map((indexes) =>
        JSON.stringify(
          indexes.map((index) => pool[index]),
          withSortedMembers,
        ),
      );
      const found = new Differences(() => redactor);
      const comparison = new JsonComparison({ ignored: [], unordered: [] }, ["http://a", "http://b"], found);
      comparison.compare(JSON.parse(texts[0]!), JSON.parse(texts[1]!));
      expect(found.examples.size === 0).toBe(texts[0] === texts[1]);
    });
    fc.assert(property, { numRuns: 1000 });
  });
});

describe("a list", () => {
  const posts = (...ids: number[]): object[] => ids.map((id) => ({ id, title: `Post ${id}` }));
  const tags = (count: number, ...names: string[]): object[] => names.map((name) => ({ name, count }));

  it.each([
    [posts(1, 2, 3), posts(3, 2, 1), ["$ (order): id 2 now comes before id 1"]],
    [posts(1, 2, 3), posts(2, 3, 4), ["$ (shifted): the new list starts 1 item later"]],
    [posts(3, 4, 5), posts(1, 2, 3), ["$ (shifted): the new list starts 2 items earlier"]],
    [posts(1, 2, 3), posts(2, 3), ["$ (items): 3 → 2 items: 1 missing (id 1)"]],
    [posts(1, 2), posts(3, 4), ["$ (items): 2 → 2 items: 2 missing (id 1, …), 2 added (id 3, …)"]],
    [[{ id: 1 }], [{ id: "1" }], ['$[].id: 1 → "1"']],
    [["a", "b"], ["b", "a"], ['$ (order): "b" now comes before "a"']],
    [[0, 1, 0], [1, 1, 0], ["$[]: 0 → 1"]],
    [[[1], [2], [3]], [[2], [3], [4]], ["$ (shifted): the new list starts 1 item later"]],
    [
      tags(1, "a", "b"),
      tags(2, "b", "a"),
      ['$ (order): name "b" now comes before name "a"', "$[].count: 1 → 2"],
    ],
  ])("%j against %j", async (old, current, lines) => {
    expect(await between(old, current)).toEqual(lines);
  });

  it("may be in any order with --ignore-order", async () => {
    const [post, user] = [
      { type: "posts", id: "1", a: 1 },
      { type: "users", id: "1", a: 2 },
    ];
    const args = ["--ignore-order", "included"];
    expect(await between({ included: [post, user] }, { included: [user, post] }, ...args)).toEqual([]);
    expect(
      await between({ included: [post, user] }, { included: [user, { ...post, a: 3 }] }, ...args),
    ).toEqual(["$.included[].a: 1 → 3"]);
    expect(await between({ included: [1, 1, 2] }, { included: [2, 2, 1] }, ...args)).toHaveLength(1);
  });
});

describe("--ignore", () => {
  const body = (n: number): object => ({
    updated_at: n,
    meta: n,
    posts: [{ id: 1, updated_at: n, meta: { a: n } }],
  });

  it.each([
    [["updated_at"], ["$.meta", "$.posts[].meta.a"]],
    [["*_at,posts[].meta"], ["$.meta"]],
    [["$.meta", "$.posts[*].*"], ["$.updated_at"]],
    [["posts.**.a", "$..updated_at"], ["$.meta"]],
    [['$["meta"]', "posts[]"], ["$.updated_at"]],
    [["$"], []],
  ])("%j leaves %j", async (paths, fields) => {
    const lines = await between(body(1), body(2), ...paths.flatMap((path) => ["--ignore", path]));
    expect(lines.map((line) => line.split(":")[0])).toEqual(fields);
  });

  it("covers a missing member, and ids", async () => {
    expect(await between([{ id: 1, a: 1, b: 1 }], [{ id: 2, a: 1 }], "--ignore", "id,b")).toEqual([]);
  });

  it("refuses an index", async () => {
    expect((await diff(project, { args: ["--ignore", "posts[0]"] })).err).toContain("with [] for any index");
  });
});

describe("status and headers", () => {
  it("reports only the status if that differs", async () => {
    expect(await differences({ json: { a: 1 } }, { status: 404, json: {} })).toEqual(["status: 200 → 404"]);
  });

  it("counts each pair of statuses apart", async () => {
    const { out } = await diff(project, {
      input: "/403\n/404",
      old: ({ url }) => ({ status: Number(url.slice(1)) }),
    });
    expect(out).toContain("  1× status: 403 → 200\n  1× status: 404 → 200, at /404 (in:2)");
  });

  it("compares the media type of a body, without its parameters", async () => {
    const typed = (type: string, text = "{}"): Answer => ({ headers: { "content-type": type }, text });
    expect(await differences(typed("Application/JSON; charset=utf-8"), typed("application/json"))).toEqual(
      [],
    );
    expect(await differences(typed("text/html", ""), typed("text/plain", ""))).toEqual([]);
    expect(await differences(typed("text/csv"), typed("text/plain"))).toEqual([
      'media type: "text/csv" → "text/plain"',
    ]);
    expect(await differences(typed("text/csv", "1.0"), typed("text/csv", "1"))).toEqual([
      "body: 3 bytes → 1 byte, from byte 2",
    ]);
  });

  it("compares a compressed body by its content", async () => {
    expect(
      await differences({ headers: { "content-encoding": "gzip" }, text: gzipSync("[1]") }, { json: [1] }),
    ).toEqual([]);
  });

  it("compares other headers only if asked", async () => {
    const [old, current] = [{ headers: { total: "3", "per-page": "2" } }, { headers: { total: "4" } }];
    expect(await differences(old, current)).toEqual([]);
    expect(await differences(old, current, "--compare-header", "Total, Per-Page")).toEqual([
      'header total: "3" → "4"',
      'header per-page: "2" → missing',
    ]);
  });

  it("compares Link by its meaning", async () => {
    const old: Responder = ({ origin }) => ({
      headers: {
        link: `<${origin}/posts?page=2&ids%5B%5D=1,2>; rel="next last", <${origin}/posts?page=1>; rel="first"`,
      },
    });
    const against = (link: string): Promise<string[]> =>
      differences(old, { headers: { link } }, "--compare-header", "link");
    expect(
      await against(
        "<?page=1>;rel=first,</posts?ids[]=1,2&page=2>; rel=last, <?ids[]=1%2C2&page=2>; rel=NEXT",
      ),
    ).toEqual([]);
    expect(
      await against('<http://example.com/posts?page=1>; rel="first", <?ids[]=1,2&page=2>; rel="next"'),
    ).toEqual([
      'header link last: "/posts?ids[]=1,2&page=2" → missing',
      'header link first: "/posts?page=1" → "http://example.com/posts?page=1"',
    ]);
  });

  it("compares redirects, and does not follow them", async () => {
    const to =
      (path: string): Responder =>
      ({ origin }) => ({
        status: 302,
        headers: { location: origin + path, "content-type": "text/html" },
        text: `You are being <a href="${origin}/">redirected</a>.`,
      });
    const { code, old } = await diff(project, { old: to("/a?b=1&c=2"), current: to("/a?c=2&b=1") });
    expect([code, old.lines()]).toEqual([0, ["GET /posts"]]);
    expect(await differences(to("/a"), to("/b"))).toEqual(['header location: "/a" → "/b"']);
  });
});
