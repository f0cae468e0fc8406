import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { readPage } from "../docs/pages.js";
import { diff, listen, type Run } from "./diff.js";
import { useProjects } from "./project.js";

const project = useProjects()({ packages: [] });

const replay = (input: string | Uint8Array, ...args: string[]): Promise<Run> =>
  diff(project, { input, args: ["--concurrency", "1", ...args] });

describe("a list", () => {
  it.each(["\n", "\r\n", "\r"])("takes paths, methods and URLs, with %j between lines", async (lineBreak) => {
    const other = await listen();
    const lines = [
      "\uFEFF# Posts",
      "/posts",
      "  get /posts/1 HTTP/1.1  # the first",
      "// Any host gives way to the two servers.",
      `${other.origin}/posts/2#top`,
      `HEAD ${other.origin}?a[]=1`,
      `GET ${other.origin}//${new URL(other.origin).host}/a/../b`,
      "/tags/café",
      "  ?page=2",
      "  &q=%2F",
    ];
    const { old, current, out, code } = await replay(lines.join(lineBreak));
    expect(old.lines()).toEqual([
      "GET /posts",
      "GET /posts/1",
      "GET /posts/2",
      "HEAD /?a[]=1",
      `GET //${new URL(other.origin).host}/a/../b`,
      "GET /tags/caf%C3%A9?page=2&q=%2F",
    ]);
    expect(current.lines()).toEqual(old.lines());
    expect([code, out, other.received]).toEqual([0, "Compared 6 requests: no differences.", []]);
  });

  it("gives each request its own headers, over those of --header", async () => {
    vi.stubEnv("DIFF_TOKEN", "from-environment");
    const input = `@host = https://example.com
@editor = Bearer {{$processEnv DIFF_TOKEN}}
/me
GET {{host}}/me
# An editor
authorization: {{editor}}
Accept: text/csv
https://user:p%40ss@example.com/me`;
    const { current } = await replay(input, "-H", "Authorization: Bearer usual", "-H", "X-Tenant: 7");
    expect(
      current.received.map(({ headers }) => [headers.authorization, headers.accept, headers["x-tenant"]]),
    ).toEqual([
      ["Bearer usual", "application/json", "7"],
      ["Bearer from-environment", "text/csv", "7"],
      [`Basic ${btoa("user:p@ss")}`, "application/json", "7"],
    ]);
  });

  it("sends JSON, form, multipart and other bodies", async () => {
    project.write("a.bin", Uint8Array.of(0xff, 0x0a, 0x00));
    const input = `POST /json
Content-Type: application/json
Content-Length: 1

{"a": "é",

 "b": 2}

# A comment ends JSON.
PUT /form
Content-Type: application/x-www-form-urlencoded

a[b]=1
  &c=2
POST /none
Content-Type: application/json

POST /multipart
Content-Type: multipart/form-data; boundary=X

--X
Content-Disposition: form-data; name="text"

# A heading
--X
Content-Disposition: form-data; name="file"; filename="a.bin"

< ./a.bin
--X--
PATCH /text
Content-Type: text/plain

# Text
/more

###
DELETE /posts/1`;
    const { old, current } = await replay(input, "--writes");
    for (const { received } of [old, current])
      expect(received.map(({ url, body }) => [url, body.toString("latin1")])).toEqual([
        ["/json", '{"a": "Ã©",\n\n "b": 2}'],
        ["/form", "a[b]=1&c=2"],
        ["/none", ""],
        [
          "/multipart",
          '--X\r\nContent-Disposition: form-data; name="text"\r\n\r\n# A heading\r\n--X\r\n' +
            'Content-Disposition: form-data; name="file"; filename="a.bin"\r\n\r\n\xff\n\0\r\n--X--\r\n',
        ],
        ["/text", "# Text\n/more"],
        ["/posts/1", ""],
      ]);
  });

  it("is read as the guide shows it", async () => {
    vi.stubEnv("EDITOR_TOKEN", "token");
    project.write("cover.png", "");
    const lists = readPage("docs/guides/diff.md").blocks.filter(({ mark }) => mark === "requests");
    const { old } = await replay(lists.map(({ text }) => text).join("\n"), "--writes");
    expect(
      old.received.map(({ method, body }) => `${method}${body.length > 0 ? " with a body" : ""}`),
    ).toEqual([
      ...["GET", "GET", "GET", "GET"],
      ...["POST with a body", "PATCH with a body", "POST with a body", "DELETE"],
    ]);
  });

  it.each([
    ["POST /a\n\nposts/1", "in:3: This line is not a request."],
    ["POST /a\nGET http://example.com/a b", "in:2: This line is not a request."],
    ["POST /a\nAuthorization Bearer hunter2", "in:2: This line is neither a request nor a header."],
    ['POST /a\n\n{"password": "hunter2"}', "A body needs a Content-Type header"],
    ["POST /a\nX-Key: {{key}}", "in:2: {{key}} is not defined. Put `@key = value` above this line."],
    ["POST /a\nX-Key: {{$processEnv DIFF_UNSET}}", "The environment variable DIFF_UNSET is not set."],
    ["POST /a\nContent-Type: image/png\n\n< ./no.png", "in:4: The file ./no.png cannot be read (ENOENT)."],
    [Buffer.from("POST /a\n/caf\xe9", "latin1"), "in:2: This line is not in UTF-8."],
    [Buffer.from("\uFEFF/a\n/b", "utf16le"), "in is not text in UTF-8."],
    ["# Nothing\n", "in has no requests."],
    ["# A\nposts/1\n/posts", "and line 2 does not start a list."],
  ])("sends nothing if it has a mistake: %j", async (input, message) => {
    const { code, err, old } = await replay(input, "--writes");
    expect([code, old.received]).toEqual([1, []]);
    expect(err).toContain(message);
    expect(err).not.toContain("hunter2");
  });
});

describe("a log", () => {
  const time = "2024-03-10 09:00:00 +0000";
  const logger = "I, [2024-03-10T09:00:00.119807 #13]  INFO -- : [147d5f8f] ";
  const rails = (method: string, url: string): string =>
    `Started ${method} "${url}" for 127.0.0.1 at ${time}`;
  const nginx = (method: string, url: string): string =>
    `127.0.0.1 - - [10/Mar/2024:09:00:00 +0000] "${method} ${url} HTTP/1.1" 200 2 "-" "curl/7.88.1"`;
  const formats: Record<string, typeof rails> = {
    Rails: rails,
    "tagged Rails": (method, url) => logger + rails(method, url),
    "coloured Rails": (method, url) => `\x1b[36mweb |\x1b[0m ${rails(`\x1b[1m${method}\x1b[0m`, url)}`,
    "Docker's JSON": (method, url) => JSON.stringify({ log: `${rails(method, url)}\n`, stream: "stdout" }),
    lograge: (method, url) => `${logger}method=${method} path=${url} format=json status=200 duration=3.30`,
    "lograge's JSON": (method, path) => logger + JSON.stringify({ method, path, status: 200 }),
    nginx,
    "nginx's JSON": (method, url) => JSON.stringify({ request: `${method} ${url} HTTP/2.0`, status: "200" }),
  };

  it.each(Object.entries(formats))("is read in the format of %s", async (_, line) => {
    const input = [
      "# Logfile created on 2024-03-10 09:00:00 +0000 by logger.rb/v1.5.0",
      "/app/models/post.rb:3: warning: already initialized constant",
      line("GET", "/posts?filter[a]=1"),
      "Processing by PostsController#index as JSON",
      '  \x1b[1m\x1b[36mPost Load (0.1ms)\x1b[0m  SELECT "posts".* FROM "posts"',
      line("GET", "/posts?filter[a]=1"),
      line("GET", "/posts?access_token=[FILTERED]"),
      line("GET", "/posts?access_token=%5BFILTERED%5D"),
      line("POST", "/posts"),
      line("DELETE", "/posts/1"),
      line("HEAD", "/posts/1"),
      line("GET", "/cut-short").slice(0, 12),
    ].join("\n");
    const { old, out } = await replay(input, "--writes");
    expect(old.lines()).toEqual(["GET /posts?filter[a]=1", "HEAD /posts/1"]);
    expect(out.split("\n")).toEqual([
      "Skipped 2 requests with a [FILTERED] value.",
      "Skipped 2 requests to write, whose body the log lacks.",
      "Skipped 1 request repeating an earlier one.",
      "Compared 2 requests: no differences.",
    ]);
  });

  it("undoes nginx's escapes, and skips what has no path", async () => {
    const input = [nginx("GET", String.raw`/posts?q=\x22\xC3\xA9\x22`), nginx("OPTIONS", "*")].join("\n");
    const { old, out } = await replay(input);
    expect(old.lines()).toEqual(["GET /posts?q=%22%C3%A9%22"]);
    expect(out).toContain("Skipped 1 request without a path.");
  });

  it("says that lograge has dropped the query strings", async () => {
    const { out } = await replay(
      "method=GET path=/posts format=json controller=PostsController action=index",
    );
    expect(out).toContain("Lograge logs no query strings, so 1 request went without one.");
  });

  it("is read from gzip and from standard input, beside other files", async () => {
    const piped = Readable.from([gzipSync(nginx("GET", "/piped"))]);
    const stdin = vi.spyOn(process, "stdin", "get").mockReturnValue(piped as typeof process.stdin);
    onTestFinished(() => stdin.mockRestore());
    const { old, code } = await replay(gzipSync(`${rails("GET", "/zipped")}\n`.repeat(5000)), "-");
    expect([code, old.lines()]).toEqual([0, ["GET /zipped", "GET /piped"]]);
  });

  it("fails if its gzip is cut short", async () => {
    const { code, err } = await replay(gzipSync(`${rails("GET", "/a")}\n`.repeat(5000)).subarray(0, -20));
    expect([code, err]).toEqual([1, "error: in cannot be read: unexpected end of file"]);
  });

  it("is sent before its end has arrived", async () => {
    const piped = new Readable({ read() {} });
    const stdin = vi.spyOn(process, "stdin", "get").mockReturnValue(piped as typeof process.stdin);
    onTestFinished(() => stdin.mockRestore());
    piped.push(`${rails("GET", "/first")}\n`);
    const old = await listen(() => (piped.push(null), { json: {} }));
    const { code } = await project.run("diff", "-", "--old", old.origin, "--new", (await listen()).origin);
    expect(code).toBe(0);
  });
});

describe("a HAR file", () => {
  const site = "https://app.example.com";
  const entry = (
    url: string,
    headers: Record<string, string> = {},
    more = {},
    mimeType = "application/json",
  ): object => ({
    request: {
      method: "GET",
      url,
      headers: Object.entries(headers).map(([name, value]) => ({ name, value })),
      ...more,
    },
    response: { content: { mimeType } },
  });
  const har = (entries: readonly object[], indent?: number): string =>
    JSON.stringify({ log: { version: "1.2", entries } }, undefined, indent);
  const page = [
    entry("https://analytics.example.net/collect", { Cookie: "other=site" }),
    entry(`${site}/posts?page=2`, {
      ":authority": "app.example.com",
      Host: "app.example.com",
      "If-None-Match": '"1"',
      "Accept-Encoding": "zstd",
      Accept: "application/vnd.api+json",
      Cookie: "session=recorded",
      Authorization: "Bearer expired",
    }),
    entry(`${site}/posts/1`),
    entry(`${site}/logo`, {}, {}, "image/png"),
    entry("data:text/plain,a"),
  ];

  it.each([undefined, 2])("gives the API's requests, with their headers (indent %s)", async (indent) => {
    const { old, out } = await replay(har(page, indent), "-H", "Authorization: Bearer fresh");
    expect(old.lines()).toEqual(["GET /posts?page=2", "GET /posts/1"]);
    expect(old.received[0]!.headers).toEqual({
      host: new URL(old.origin).host,
      connection: "keep-alive",
      accept: "application/vnd.api+json",
      cookie: "session=recorded",
      authorization: "Bearer fresh",
    });
    expect(out).toContain("Skipped 2 requests for images, scripts and other assets.");
    expect(out).toContain("Skipped 1 request for hosts other than app.example.com (see --host).");
  });

  it("gives those of another host with --host", async () => {
    expect((await replay(har(page), "--host", "Analytics.example.net")).old.lines()).toEqual([
      "GET /collect",
    ]);
  });

  it("gives the writes that it holds whole, as from each server's own page", async () => {
    const post = (path: string, headers: Record<string, string>, postData?: object): object =>
      entry(site + path, headers, { method: "POST", postData });
    const multipart = { "Content-Type": "multipart/form-data; boundary=X", "Content-Length": "283" };
    const entries = [
      post("/json", { Origin: site, Referer: `${site}/new` }, { mimeType: "application/json", text: '"é"' }),
      post(
        "/form",
        { Origin: `${site}.example.net` },
        { mimeType: "application/x-www-form-urlencoded", params: [{ name: "a", value: "b c" }] },
      ),
      post("/upload", multipart),
      post("/upload", multipart, {
        text: '--X\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\n\r\n--X--',
      }),
    ];
    const { current, out } = await replay(har(entries), "--writes");
    expect(
      current.received.map(({ headers, body }) => [
        headers.origin,
        headers.referer,
        headers["content-type"],
        String(body),
      ]),
    ).toEqual([
      [current.origin, `${current.origin}/new`, "application/json", '"é"'],
      [`${site}.example.net`, undefined, "application/x-www-form-urlencoded", "a=b+c"],
    ]);
    expect(out).toContain("Skipped 2 requests whose body the HAR file lacks.");
  });

  it.each([
    [har(page).slice(0, 200), "in starts like a HAR file, but is not valid JSON. It may be cut short."],
    ['{\n"paths": {}}', "in is JSON, but not a HAR file: it has no log.entries."],
    [har([{}]), "in, entry 1: The request needs a method and a url."],
  ])("is refused if it is broken (%#)", async (input, message) => {
    expect((await replay(input)).err).toBe(`error: ${message}`);
  });
});
