import { describe, expect, it } from "vitest";
import { range } from "../support/protocols.js";
import { answer, blogOver, serve, user } from "./service.js";

const body = (count: number) => JSON.stringify(range(count).map(user));

describe("an upstream list that says it is partial", () => {
  it.each([
    [200, { "content-range": "0-19/40" }, "20 of 40 records"],
    [206, { "content-range": "0-19/40" }, "20 of 40 records"],
    [206, { "content-range": "items 0-19/40" }, "20 of 40 records"],
    [200, { "content-range": "users 20-39/40" }, "20 of 40 records"],
    [206, { "content-range": "0-19/*" }, "a part of a list (206)"],
    [206, {}, "a part of a list (206)"],
    [200, { "x-total": "40" }, "20 of 40 records"],
  ])("is an error: %i with %j", async (status, headers, sent) => {
    const { origin } = await serve((_, response) => answer(response, status, headers, body(20)));
    const blog = blogOver(`${origin}/users`, { batchBy: { id: "ids" } });
    for (const path of ["/users", "/posts"])
      expect(await blog.failure(path)).toEqual([502, expect.stringContaining(`sent ${sent}, and no link`)]);
  });

  it.each([
    [200, "0-19/20"],
    [206, "items 1-20/20"],
    [200, "0-19/*"],
    [200, "bytes 0-460/461"],
  ])("is whole: %i with %s", async (status, text) => {
    const { origin } = await serve((_, response) =>
      answer(response, status, { "content-range": text }, body(20)),
    );
    expect(await blogOver(`${origin}/users`).get("/users")).toHaveLength(20);
  });

  const paged = (lastLinked: number) =>
    serve((url, response) => {
      const page = Number(url.searchParams.get("page") ?? 0);
      const link = page < lastLinked && { link: `<?page=${page + 1}>; rel="next"` };
      const headers = { "content-range": `${page}-${page}/3`, ...link };
      return answer(response, 206, headers, JSON.stringify([user(page + 1)]));
    });

  it("is read to its end where links lead there, and is an error where they stop short", async () => {
    expect(await blogOver(`${(await paged(2)).origin}/users`).get("/users")).toEqual(range(3).map(user));
    expect(await blogOver(`${(await paged(1)).origin}/users`).failure("/users")).toEqual([
      502,
      expect.stringContaining("sent records 1 to 1 of 3"),
    ]);
  });
});
