import type { Gateway } from "serigraph";
import { beforeAll, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { awkwardSchema, readsLineSeparators } from "./awkward-schema.js";
import { crawl, get, graphql, pathsOf } from "./crawl.js";
import { prepare } from "./databases.js";
import { expectNoMismatch } from "./doctor.js";
import { type Project, useProjects } from "./project.js";
import { typeErrors } from "./type-errors.js";

describeEachDatabase("init on an awkward schema", (database) => {
  const makeProject = useProjects();
  let project: Project;
  let gateway: Gateway;
  let said: string;

  beforeAll(async () => {
    project = makeProject();
    const { out, err } = await project.do(
      "init",
      await prepare(database, project, awkwardSchema(database.kind)),
      "--include=sessions,secrets",
    );
    said = out + err;
    gateway = await project.gateway();
  });

  it("answers on every route, under every adapter", async () => {
    expect(await crawl(gateway)).toEqual([]);
  });

  it("leaves doctor no mismatch to find", () => expectNoMismatch(project));

  it("passes the strict compiler", () => {
    expect(typeErrors(project)).toEqual([]);
  });

  it("renames the columns that JSON:API, GraphQL or another column has a claim to", async () => {
    expect(await get(gateway, "/user-records/1?include=")).toEqual({
      id: 1,
      userType: "admin",
      handle: "ann",
      passwordChangedAt: "2024-03-10",
      tokenCount: 3,
      constructor: 4,
      userNot: 5,
      firstName: "A",
      firstName2: "B",
      column2fa: 1,
    });
  });

  it("keeps a table's route where only GraphQL has a use for its name", async () => {
    expect(await get(gateway, "/subscriptions/007?adapter=json")).toEqual({
      subscription: { id: "007", subscriptionId: null },
    });
    expect(await graphql(gateway, "{ subscriptionRecords { id } }")).toEqual({
      subscriptionRecords: [{ id: "007" }],
    });
    expect(pathsOf(gateway)).toEqual(
      expect.arrayContaining(["orders", "order-filters", "users", "user-records"]),
    );
  });

  it("spells other scripts in ASCII, and keeps the names as descriptions", async () => {
    const path = pathsOf(gateway).find((each) => /^table\d+s$/.test(each));
    expect(await get(gateway, `/${path}/1`)).toEqual({ id: 1, column2: "山田", grosse: 170, gorod: "Омск" });
    const type: any = Object.values(gateway.schema.getTypeMap()).find(
      ({ description }) => description === "顧客",
    );
    expect(type.getFields().column2.description).toBe("名前");
  });

  it("keeps names as text, whatever they would mean in code or SQL", async () => {
    expect(await get(gateway, "/sales2024-as-xes")).toEqual([{ id: 1, abCX: "odd" }]);
    const separator = readsLineSeparators(database.kind) ? "\\u2028" : "";
    expect(project.read("database.ts")).toContain("\"a'b\\\\c */ ${x}" + separator + '?"');
  });

  it("tells two keys to one table apart, on both sides", async () => {
    expect(
      await graphql(
        gateway,
        `
          {
            message(id: 1) {
              sender
              senderUser {
                handle
              }
              recipient {
                handle
              }
              children {
                id
                parent {
                  id
                }
              }
            }
            userRecord(id: 2) {
              messagesBySender {
                id
              }
              messagesByRecipient {
                id
              }
            }
          }
        `,
      ),
    ).toEqual({
      message: {
        sender: "Ann",
        senderUser: { handle: "ann" },
        recipient: { handle: "bo" },
        children: [{ id: "2", parent: { id: "1" } }],
      },
      userRecord: { messagesBySender: [], messagesByRecipient: [{ id: "1" }, { id: "2" }] },
    });
  });

  it("goes through join tables, and serves one only if it has columns of its own", async () => {
    expect(
      await graphql(
        gateway,
        "{ userRecord(id: 1) { followers { id } followees { id } } tag(id: 1) { messages { id } } }",
      ),
    ).toEqual({
      userRecord: { followers: [{ id: "2" }], followees: [] },
      tag: { messages: [{ id: "2" }] },
    });
    expect(pathsOf(gateway)).toContain("taggings");
    expect(pathsOf(gateway)).not.toContain("follows");
  });

  it("follows keys that are shared, composite, dates or not primary", async () => {
    expect(
      await graphql(
        gateway,
        `
          {
            userRecord(id: 1) {
              profile {
                bio
                user {
                  id
                }
              }
            }
            mention(id: 1) {
              handle
              user {
                id
                mentions {
                  id
                }
              }
            }
            orderLine(id: 1) {
              unitPrice
              order {
                id
                select
                orderLines {
                  id
                }
              }
            }
            shift(id: 1) {
              day {
                id
                shifts {
                  id
                }
              }
            }
          }
        `,
      ),
    ).toEqual({
      userRecord: { profile: { bio: "Hello", user: { id: "1" } } },
      mention: { handle: "bo", user: { id: "2", mentions: [{ id: "1" }] } },
      orderLine: { unitPrice: "9.25", order: { id: "s,1", select: 8, orderLines: [{ id: "1" }] } },
      shift: { day: { id: "2024-03-10", shifts: [{ id: "1" }] } },
    });
  });

  it("lists every row of a table without a key, equal ones too", async () => {
    const { data } = await get(gateway, "/logs?adapter=json_api");
    expect(data.map(({ attributes }: any) => attributes["user-id"])).toEqual([1, 1, 2]);
    expect(new Set(data.map(({ id }: any) => id)).size).toBe(3);
  });

  it("takes a view's id for its key only if the values bear that out", async () => {
    expect(await get(gateway, "/handles/2")).toEqual({ id: 2, handle: "bo" });
    expect(await get(gateway, "/inboxes")).toEqual(Array(2).fill({ inboxId: 2, sender: "Ann" }));
  });

  it("leaves secrets out, even as keys, and says so", async () => {
    const bodies = ["/user-records", "/sessions", "/visits"].flatMap((path) =>
      ["attributes", "json_api"].map((adapter) => get(gateway, `${path}?adapter=${adapter}&include=*`)),
    );
    expect(JSON.stringify(await Promise.all(bodies))).not.toMatch(/hunter2|key-1|s3cr3t/);
    expect(await get(gateway, "/visits/1?include=seenIn")).toEqual({ id: 1, seenIn: { note: "laptop" } });
    expect(project.read("serializers/user-record.ts")).toContain(
      '// "password_hash" is left out, because it looks like a secret.',
    );
    expect(said).toContain('"users.apiKey"');
    expect(said).toContain('"secrets" is left out, since it has no column to show.');
  });
});
