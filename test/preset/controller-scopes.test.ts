import { memory, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { failed, open } from "./client.js";

describe("a controller's scope", () => {
  const Account = serializer("Account", {
    source: memory([{ id: 1, name: "ada", suspended: true }]),
    fields: (f) => ({ id: t.id, name: f.attribute(t.string, { write: true }) }),
  });
  const rows = () => ({ suspended: { eq: false } });
  const Active = serializer("Active", { extends: Account, rows, writes: { update: true } });
  const Post = serializer("Post", {
    source: memory([{ id: 1, account_id: 1 }]),
    fields: (f) => ({
      account: f.belongsTo(() => Account, { foreignKey: "account_id" }),
      active: f.belongsTo(() => Active, { foreignKey: "account_id" }),
    }),
  });
  const send = open({
    resources: [Post, { serializer: Active, path: "accounts" }],
    queries: { directory: query({ route: "GET directory", returns: [Account], rows }) },
  });

  it("makes a record a 404 on the routes of the serializer that has it", async () => {
    expect(await send("GET", "/accounts/1")).toEqual(failed(404, "Not Found"));
    expect(await send("PATCH", "/accounts/1", { name: "bo" })).toEqual(failed(404, "Not Found"));
  });

  it("narrows the list of a query that has it", async () => {
    expect((await send("GET", "/directory")).body).toEqual([]);
  });

  it("hides an embedded record only through that serializer", async () => {
    expect((await send("GET", "/posts/1")).body).toEqual({ account: { id: 1, name: "ada" }, active: null });
  });
});
