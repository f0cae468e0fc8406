import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { type RestOptions, serializer, t, upstream } from "serigraph";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { openProtocols, range } from "../support/protocols.js";
import { idsIn } from "./support.js";

describe("a list from a service that sends its 45 records 20 at a time", () => {
  const service = createServer(({ url }, response) => {
    const from = Number(new URL(url!, "http://localhost").searchParams.get("from"));
    if (from + 20 < 45) response.setHeader("link", `</posts?from=${from + 20}>; rel="next"`);
    response.setHeader("content-type", "application/json");
    response.end(
      JSON.stringify(
        range(45)
          .slice(from, from + 20)
          .map((id) => ({ id })),
      ),
    );
  });
  beforeAll(() => once(service.listen(0, "127.0.0.1"), "listening"));
  afterAll(() => void service.close());

  it.each<[RestOptions["paging"], string, number[]]>([
    [false, "", range(45)],
    ["page", "per_page=2&page=21", [41, 42]],
    ["offset", "limit=2&offset=19", [20, 21]],
    ["id", "limit=2", [45, 44]],
    ["id", "limit=2&max_id=10", [9, 8]],
    ["id", "limit=2&min_id=19", [21, 20]],
  ])("is paged as a whole under paging: %s, with %j", async (paging, parameters, expected) => {
    const source = upstream(`http://127.0.0.1:${(service.address() as AddressInfo).port}/posts`);
    const Post = serializer("Post", { source, fields: () => ({ id: t.id }) });
    const { get } = openProtocols({ resources: [Post], paging });
    expect(idsIn(await get(`/posts?${parameters}`))).toEqual(expected);
  });
});
