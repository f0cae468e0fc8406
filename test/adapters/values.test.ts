import { memory, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { identities, open } from "./harness.js";

const [EVEN, ODD] = ["9007199254740992", "9007199254740993"];
const AMOUNT = "12345678901234567.10";

describeEachDatabase("values", ({ kind, db, run, statements }) => {
  const Account = serializer("Account", {
    source: table(db, "accounts"),
    fields: (f) => ({
      id: t.id,
      opened: t.date,
      seen: t.timestamp,
      balance: t.decimal,
      entries: f.hasMany(() => Entry, { foreignKey: "account_id" }),
    }),
  });
  const Entry = serializer("Entry", {
    source: table(db, "entries"),
    fields: (f) => ({
      id: t.id,
      account_id: t.id,
      account: f.belongsTo(() => Account, { foreignKey: "account_id" }),
    }),
  });
  const { get, data } = open({ resources: [Account, Entry] });

  // SQLite has no exact decimals, and so they are kept as text.
  beforeAll(() =>
    run(`
      create table accounts (
        id bigint primary key, opened date, seen ${kind === "postgres" ? "timestamp" : "datetime"},
        balance ${kind === "sqlite" ? "text" : "decimal(20, 2)"});
      create table entries (id bigint primary key, account_id bigint);
      insert into accounts values
        (${EVEN}, '2024-03-10', '2024-03-10 09:00', '${AMOUNT}'), (${ODD}, '2024-03-10', '2024-03-10 09:00', '0.50');
      insert into entries values (${EVEN}, ${ODD}), (${ODD}, ${EVEN});
    `),
  );
  afterEach(() => void vi.unstubAllEnvs());

  it.each([
    ["UTC", 0],
    ["Asia/Tokyo", -540],
    ["America/Los_Angeles", 480],
  ])("shows a date and a zone-less time alike with the process in %s", async (zone, offset) => {
    vi.stubEnv("TZ", zone);
    expect(new Date(2024, 0, 1).getTimezoneOffset()).toBe(offset);
    const times = { opened: "2024-03-10", seen: "2024-03-10T09:00:00.000Z" };
    expect(await get(`/accounts/${EVEN}`)).toMatchObject(times);
    expect(await data(`{ entry(id: "${ODD}") { account { opened seen } } }`)).toEqual({
      entry: { account: times },
    });
  });

  it("keeps neighbouring ids beyond 2^53 apart, at the top, nested and as foreign keys", async () => {
    const accounts = [
      { id: EVEN, entries: [{ id: ODD, account_id: EVEN }] },
      { id: ODD, entries: [{ id: EVEN, account_id: ODD }] },
    ];
    expect(await get("/accounts?fields=id")).toEqual(accounts);
    expect(statements).toHaveLength(2);
    expect(await data("{ accounts { id entries { id account_id } } }")).toEqual({ accounts });
    const entry = await get(`/entries/${EVEN}?adapter=json_api&include=account`);
    expect(identities([entry.data, entry.data.relationships.account.data, ...entry.included])).toEqual([
      `accounts:${ODD}`,
      `accounts:${ODD}`,
      `entries:${EVEN}`,
    ]);
    const linked = await get(`/entries/${EVEN}?adapter=json_api`);
    expect(linked.data.relationships.account.data.id).toBe(ODD);
  });

  it("shows every digit of a decimal, directly and through an association", async () => {
    expect((await get(`/accounts/${EVEN}`)).balance).toBe(AMOUNT);
    expect((await get(`/entries/${ODD}`)).account.balance).toBe(AMOUNT);
    expect(
      await data(`{ account(id: "${EVEN}") { balance } entry(id: "${ODD}") { account { balance } } }`),
    ).toEqual({
      account: { balance: AMOUNT },
      entry: { account: { balance: AMOUNT } },
    });
  });
});

describe("a value that its type does not accept", () => {
  it.each([
    ["integer", null, "null"],
    ["string", null, "null"],
    ["string", undefined, "undefined"],
    ["float", NaN, "NaN"],
    ["integer", "secret", "a string"],
  ] as const)("is an error through every protocol: %s given %s", async (type, value, found) => {
    const record = { id: 7, value };
    const Gauge = serializer("Gauge", { source: memory<any>([record]), fields: () => ({ value: t[type] }) });
    const { show, request, execute, faults } = open({ resources: [Gauge] });
    const message = `Gauge.value of record 7: expected ${type}, found ${found}.`;
    for (const adapter of ["attributes", "json", "json_api", "embed"]) {
      await expect(show(Gauge, record, { adapter })).rejects.toMatchObject({
        name: "TypeMismatchError",
        message,
        details: { serializer: "Gauge", field: "value", id: "7", expected: type, found },
      });
    }
    const { status, body } = await request("/gauges/7");
    const { data, errors } = await execute("{ gauge(id: 7) { value } }");
    expect([status, data, errors[0].path]).toEqual([500, { gauge: null }, ["gauge", "value"]]);
    expect(faults.map((fault) => fault.message)).toEqual([message, message]);
    expect(JSON.stringify([body, errors])).not.toContain("secret");
  });
});
