import { describe, expect, it } from "vitest";
import { diff, listen, type Responder } from "./diff.js";
import { useProjects } from "./project.js";

const project = useProjects()({ packages: [] });

const times = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index)).join("\n");
const word = (index: number): string => String.fromCharCode(103 + (index % 20), 103 + Math.floor(index / 20));

describe("the report", () => {
  it("groups by route and field, with a count and an example", async () => {
    const input = [
      times(10, (index) => `/posts/${index + 1}`),
      "/posts/0b1e7a52-3f0c-4b8e-9a57-1c2d3e4f5a6b.json",
      times(9, (index) => `/tags/${word(index)}/posts`),
      "/@one\n/@two/\n/same\n/gone",
    ].join("\n");
    const respond =
      (zone: string, lost: string): Responder =>
      ({ url }) => {
        if (url === "/gone" || url === lost) return { status: 404 };
        return { json: url === "/same" ? {} : { items: [1, 2].map((id) => ({ id, at: `09:00${zone}` })) } };
      };
    const { code, out, err } = await diff(project, {
      input,
      old: respond("+11:00", ""),
      current: respond("Z", "/posts/4"),
    });
    expect(out).toBe(`Differences, as old → new:
GET /posts/:id: 11 of 11, such as /posts/1 (in:1)
  10× $.items[].at: "09:00+11:00" → "09:00Z"
   1× status: 200 → 404, at /posts/4 (in:4)
GET /tags/:id/posts: 9 of 9, such as /tags/gg/posts (in:12)
  9× $.items[].at: "09:00+11:00" → "09:00Z"
GET /@:name: 2 of 2, such as /@one (in:21)
  2× $.items[].at: "09:00+11:00" → "09:00Z"

The same on both, by status: 1× 200, 1× 404.`);
    expect([code, err]).toEqual([1, "error: Compared 24 requests: 22 differ."]);
  });

  it("fits a thousand requests on one screen, unless --all is given", async () => {
    const respond =
      (value: number): Responder =>
      () => ({
        json: Object.fromEntries(Array.from({ length: 6 }, (_, index) => [word(index), value])),
      });
    const scenario = { old: respond(1), current: respond(2) };
    const line = (index: number): string => `/api/${word(index % 40)}/${index}`;
    const { out, err } = await diff(project, { ...scenario, input: `${times(1000, line)}\nPOST /a` });
    expect(`${out}\n${err}`.split("\n").length).toBeLessThanOrEqual(40);
    expect(out).toContain("  also $.ig, $.jg, $.kg and 1 more\n");
    expect(out).toMatch(/^Also on GET \/api\/\w+\/:id, .* and \d+ more\. --all shows everything\.$/m);
    expect(err).toBe("error: Compared 1,000 requests: 1,000 differ.");
    const all = await diff(project, { ...scenario, input: times(40, line), args: ["--all"] });
    expect(all.out.split("\n")).toHaveLength(1 + 40 * 7);
  });

  it("passes no control characters to the terminal", async () => {
    const { out } = await diff(project, {
      input: 'Started GET "/a\x07\x9b" for ::1',
      current: () => ({ json: { "k\x1b]0;\x9b": "\x1b[2J\n\x7f\u202e\u2028" } }),
    });
    expect(out).toContain(String.raw`$["k\u001b]0;\u{9b}"]: missing → "\u001b[2J\n\u{7f}\u{202e}\u{2028}"`);
    expect(out).toMatch(/^[ -~\n×→]*$/);
  });
});

describe("credentials", () => {
  it("are not printed, wherever a request or a response has them", async () => {
    const input = `POST /password_resets/hunter2-path?api_key=hunter2-query&user[password]=hunter2-nested&page=2
Cookie: theme=dark; _session=hunter2-cookie
X-Caller: hunter2-custom
Content-Type: application/json

{"user": {"password": "hunter2 body"}}`;
    const old = await listen(() => ({
      headers: { "set-cookie": "a=hunter2-old", "x-other": "hunter2-a" },
      json: {},
    }));
    const current = await listen(({ url, headers, body }) => ({
      headers: {
        "set-cookie": "a=hunter2-new; HttpOnly",
        "x-other": "hunter2-b",
        link: '<https://me:hunter2@example.com/?token=hunter2-link>; rel="next"',
        location: "/in?to=%2Fa%3Ftoken%3Dhunter2-inner#access_token=hunter2-fragment",
      },
      json: {
        ...headers,
        echoed: [url, String(body)],
        a: "hunter2-cookie",
        b: "not hunter2-query",
        c: "hunter2 body",
        d: "hunter2-new",
        e: "hunter2-option",
        f: "hunter2-origin",
        g: `${"long ".repeat(6)}hunter2-custom`,
        "hunter2-custom": 1,
        accessToken: "hunter2-member",
        otp: 424242,
        hash: "$2a$12$hunter2hunter2hunter2hunter2",
        jwt_like: "eyJhunter2.eyJhunter2.hunter2",
        random: "hunter2Qx7Lm9Zr4Tb8Vw1Kp",
        header: "Bearer hunter2-other",
      },
    }));
    project.write("in", input);
    const { out, err } = await project.run(
      ...[
        "diff",
        "in",
        "--writes",
        "--all",
        "--old",
        old.origin,
        "--new",
        current.origin.replace("//", "//me:hunter2-origin@"),
      ],
      ...[
        "-H",
        "Authorization: Token token=hunter2-option",
        "--compare-header",
        "set-cookie,x-other,link,location",
      ],
    );
    expect(out).toContain(
      "POST /password_resets/:id: 1 of 1, such as /password_resets/[hidden]?api_key=[hidden]&",
    );
    expect(out).toContain("$.accessToken: missing → [hidden]");
    expect(out + err).not.toMatch(/hunt|424242/);
  });

  it("are hidden inside a secret member, and in the names of a list's items", async () => {
    const respond =
      (secret: string): Responder =>
      () => ({
        json: {
          credentials: { value: secret },
          recovery_codes: [secret, secret].slice(secret.length - 7),
          sessions: [{ id: 1, token: secret }],
        },
      });
    const { out } = await diff(project, { old: respond("hunter2"), current: respond("hunter33") });
    expect(out).toContain("$.credentials.value: [hidden] → [hidden]");
    expect(out).not.toContain("hunter");
  });

  it.each([
    "2024-03-10T20:00:00.000+11:00",
    "2024-03-10-a-day-in-the-life",
    "0b1e7a52-3f0c-4b8e-9a57-1c2d3e4f5a6b",
    "someRatherLongCamelCaseName",
    "/api/v1/posts?page%5Bnumber%5D=2",
    "109876543210987654",
    "Basic training",
  ])("do not include %s", async (value) => {
    const { out } = await diff(project, { current: () => ({ json: { value } }) });
    expect(out).toContain(`missing → "${value}"`);
  });

  it("in a server's URL go to that server alone", async () => {
    const [old, current] = [await listen(), await listen()];
    project.write("in", "/a");
    await project.do("diff", "in", "--old", old.origin.replace("//", "//me:pass@"), "--new", current.origin);
    expect([old, current].map(({ received }) => received[0]!.headers.authorization)).toEqual([
      `Basic ${btoa("me:pass")}`,
      undefined,
    ]);
  });

  it.each([
    [["-H", "Bearer hunter2"], "Header 1 is not well formed. Write it as 'Name: value'."],
    [["--old", "me:hunter2@localhost"], "--old must be an http or https URL, such as http://localhost:3000."],
    [
      ["--new", "http://127.0.0.1/?token=hunter2"],
      "--new must be an origin, with no path or query. Each request has its whole path.",
    ],
    [
      ["--compare-header", "Authorization: hunter2"],
      "--compare-header takes the names of headers, such as Link,Total.",
    ],
    [["http://me:hunter2@127.0.0.1/"], "There is no file http://[hidden]@127.0.0.1/."],
  ])("are not in the error for %j", async (args, message) => {
    expect(await diff(project, { args })).toMatchObject({ code: 1, err: `error: ${message}` });
  });
});

describe("what is sent", () => {
  const input =
    "/posts\n/posts\nPOST /posts\nPOST /posts\n/posts\n/posts\nAuthorization: other\nDELETE /posts/1";

  it("is only reads, each once", async () => {
    const { old, out } = await diff(project, { input });
    expect(old.lines()).toEqual(["GET /posts", "GET /posts"]);
    expect(out).toContain(
      "Skipped 3 requests to write (see --writes).\nSkipped 2 requests repeating an earlier one.",
    );
  });

  it("is everything in order with --writes", async () => {
    const order: string[] = [];
    const note =
      (side: string): Responder =>
      ({ method }) => (order.push(`${side} ${method}`), {});
    const { old, out } = await diff(project, {
      input,
      old: note("old"),
      current: note("new"),
      args: ["--writes"],
    });
    expect(old.received.map(({ method }) => method)).toEqual(["GET", "POST", "POST", "GET", "GET", "DELETE"]);
    expect(order.slice(2, 6)).toEqual(["old POST", "new POST", "old POST", "new POST"]);
    expect(out).toContain("Sent 3 writes. Each server needs its own copy of the database");
    expect(out).toContain("If the new server has a fallback, the old one may have had a write twice.");
  });

  it("leaves out what --skip matches", async () => {
    const { old, out } = await diff(project, {
      input: "/admin/a/b?c=1\n/posts/1.json\nHEAD /posts/1\n/posts/1/tags\n/app.css",
      args: ["--concurrency", "1", "--skip", "/admin/*", "--skip", "get /posts/:id", "--skip", "*.css"],
    });
    expect(old.lines()).toEqual(["HEAD /posts/1", "GET /posts/1/tags"]);
    expect(out).toContain("Skipped 3 requests matching --skip.");
  });

  it("leaves out a request that has each parameter that --skip names", async () => {
    const kept = ["/a", "/a?limit=01", "/a?q=limit%3D0", "/b?limit=0", "/c?page[size]=2"];
    const skipped = ["/a?limit=0", "/a.json?q=1&limit=0", "/c?q=x+y&page%5Bsize%5D=2"];
    const { old } = await diff(project, {
      input: [...kept, ...skipped].join("\n"),
      args: ["--concurrency", "1", "--skip", "/a?limit=0", "--skip", "*?page[size]=*&q=x%20y"],
    });
    expect(old.lines()).toEqual(kept.map((target) => `GET ${target}`));
  });

  it("is as many at a time as --concurrency", async () => {
    const waiting: (() => void)[] = [];
    let [open, most] = [0, 0];
    const old: Responder = async () => {
      most = Math.max(most, ++open);
      await new Promise<void>((resolve) => {
        if (waiting.push(resolve) === 3) for (const release of waiting.splice(0)) release();
      });
      open--;
      return { json: {} };
    };
    const { code } = await diff(project, {
      input: times(9, (index) => `/${index}`),
      old,
      args: ["--concurrency", "3"],
    });
    expect([code, most]).toEqual([0, 3]);
  });
});

describe("it fails", () => {
  const drop: Responder = (_, response) => void response.destroy();

  it("if nothing was compared", async () => {
    expect(await diff(project, { input: "POST /posts" })).toMatchObject({
      code: 1,
      out: "Skipped 1 request to write (see --writes).",
      err: "error: No request was compared.",
    });
  });

  it("if both options name one server", async () => {
    const { origin } = await listen();
    const { err } = await project.run("diff", "in", "--old", origin, "--new", `${origin}/`);
    expect(err).toBe("error: --old and --new name the same server.");
  });

  it.each(["old", "new"])("if the %s server cannot be reached", async (side) => {
    const server = await listen();
    // The handshake fails, which is sure to happen. A port that was freed could be taken again.
    const origin = server.origin.replace("http", "https");
    const { code, err } = await diff(project, { args: [`--${side}`, origin] });
    expect(code).toBe(1);
    expect(err).toContain(`error: The ${side} server at ${origin} cannot be reached: `);
  });

  it.each([
    ["drop the connection", drop, "no response from the old server: socket hang up"],
    ["answer 502", () => ({ status: 502 }), "no response from either server: both answered 502"],
    [
      "break off a body",
      (_, response) => void response.write("{", () => response.destroy()),
      "no response from the new server: aborted",
    ],
  ] satisfies [string, Responder, string][])("if both servers %s", async (_, respond, line) => {
    const { code, out } = await diff(project, { old: respond, current: respond });
    expect([code, out]).toEqual([1, expect.stringContaining(line)]);
  });

  it("if a body never ends", async () => {
    const current: Responder = (_, response) => void response.write("{");
    const { code, out, err } = await diff(project, { current, args: ["--timeout", "0.1"] });
    expect([code, out + err]).toEqual([1, expect.stringContaining("timed out after 0.1 s")]);
  });

  it("and stops after ten requests in a row without a response", async () => {
    const { err, old } = await diff(project, {
      input: times(50, (index) => `/${index}`),
      current: drop,
      args: ["--concurrency", "1"],
    });
    expect([err, old.received.length]).toEqual([
      "error: Stopped at in:10: 10 requests in a row got no response.",
      10,
    ]);
  });

  it("and stops at a write without a response, which it does not repeat", async () => {
    const old: Responder = (request, response) =>
      request.method === "POST" ? drop(request, response) : { json: {} };
    const run = await diff(project, { input: "/a\nPOST /b\nPOST /c", old, args: ["--writes"] });
    expect([run.old.lines(), run.current.lines()]).toEqual([["GET /a", "POST /b"], ["GET /a"]]);
    expect(run.err).toBe(
      "error: Stopped at in:2: a write got no response, so the databases may no longer be alike.",
    );
  });
});

it("repeats a read if the server has closed the connection that it reused", async () => {
  const used = new WeakSet<object>();
  const old: Responder = (_, response) =>
    used.has(response.socket!) ? void response.destroy() : (used.add(response.socket!), { json: {} });
  expect(await diff(project, { input: "/a\n/b\n/c", old, args: ["--concurrency", "1"] })).toMatchObject({
    code: 0,
  });
});
