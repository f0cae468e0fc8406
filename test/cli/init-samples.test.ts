import type { Gateway } from "serigraph";
import { beforeAll, describe, expect, it } from "vitest";
import { probeTable, whereAny } from "../../src/cli/init/introspect/probe.js";
import { type Query, Sampler } from "../../src/cli/init/introspect/sampler.js";
import { isSecretValue } from "../../src/cli/init/introspect/secret-values.js";
import { withTriggers } from "../../src/cli/init/introspect/triggers.js";
import { sampleNotes } from "../../src/cli/init/report.js";
import type { Column, Table } from "../../src/cli/init/schema.js";
import { type DatabaseKind, describeEachDatabase } from "../support/databases.js";
import { get } from "./crawl.js";
import { prepare } from "./databases.js";
import { type Outcome, type Project, useProjects } from "./project.js";
import { inputOf, write } from "./send.js";

const BCRYPT = `$2a$12$${"a".repeat(53)}`;
const PEM = "-----BEGIN RSA PRIVATE KEY-----";

const TRIGGERS: Record<DatabaseKind, string> = {
  sqlite: "",
  postgres: `
    create table pages (id serial primary key, title text not null, slug text not null, words tsvector not null);
    create function fill() returns trigger language plpgsql as
      'begin new.title := trim(new.title); new.slug := lower(new.title); return new; end';
    create trigger fill before insert on pages for each row execute function fill();
    create trigger words before insert or update on pages for each row
      execute function tsvector_update_trigger(words, 'pg_catalog.english', title);`,
  mysql: `
    create table pages (id integer auto_increment primary key, title varchar(20) not null, slug varchar(20) not null);
    create trigger fill before insert on pages for each row set new.title = trim(new.title), new.slug = lower(new.title);`,
};

function script(kind: DatabaseKind): string {
  const time = kind === "postgres" ? "timestamp" : "datetime";
  const invalid = { sqlite: "", postgres: "infinity", mysql: "0000-00-00 00:00:00" }[kind];
  const digits = Array.from({ length: 47 }, (_, index) => `(${index})`);
  return `
    ${kind === "mysql" ? "set sql_mode = '';" : ""}
    create table digits (n integer primary key);
    insert into digits values ${digits.join()};
    create table events (id integer primary key, seen_at ${time} not null);
    insert into events select a.n * 2209 + b.n * 47 + c.n, '2024-03-10 09:00:00' from digits a, digits b, digits c;
    update events set seen_at = '2024-03-10T09:00:00' where id = 51000;
    create table visits (id integer primary key, ended_at ${time} not null);
    insert into visits select id, '2024-03-10 09:00:00' from events;
    insert into visits values (200000, '${invalid}');

    create table users (
      id integer primary key, pass_crypt varchar(60), confirmation_code varchar(9), legacy varchar(60), extra json,
      raw ${kind === "postgres" ? "bytea" : "blob"}, bio text, country_code varchar(2), sort_key varchar(9), checksum varchar(40)
    );
    insert into users values
      (1, 's3cr3t', 's3cr3t', 'none', '{}', null, 'A hash looks like ${BCRYPT}', 'dk', 'a', '${"0f".repeat(20)}'),
      (2, null, null, '${BCRYPT}', '{"pem": "${PEM}"}', '${BCRYPT}', null, null, null, null);
    create table invites (id integer primary key, invite_key varchar(9), code varchar(9), email varchar(9));
    create table user_second_factors (id integer primary key, data varchar(9), name varchar(9));
    create table session_activations (id integer primary key, session_id varchar(9));
    create table settings (id integer primary key, name varchar(9), value varchar(9), encrypted_value varchar(9));
    create table coupons (id integer primary key, code varchar(9), data varchar(9), value varchar(9));
    ${TRIGGERS[kind]}`;
}

describeEachDatabase("init on stored values", (database) => {
  const makeProject = useProjects();
  let project: Project;
  let gateway: Gateway;
  let said: Outcome;

  beforeAll(async () => {
    project = makeProject();
    said = await project.do("init", await prepare(database, project, script(database.kind)), "--writable");
    gateway = await project.gateway();
  }, 60_000);

  it("leaves out secrets by their names, tables, neighbours and values, and nothing else", () => {
    const listed = /^Left out, as they look like secrets: (.*)\.$/m.exec(said.out)![1]!;
    expect(JSON.parse(`[${listed}]`)).toEqual([
      "invites.invite_key",
      "invites.code",
      "session_activations.session_id",
      "settings.value",
      "settings.encrypted_value",
      "users.pass_crypt",
      "users.confirmation_code",
      "users.legacy",
      "users.extra",
      "users.raw",
      "user_second_factors.data",
    ]);
  });

  it("neither serves nor prints them", async () => {
    const texts = [said.out, said.err, JSON.stringify(await get(gateway, "/users/2"))];
    const code = project.files("serializers").map((name) => project.read(name));
    expect([...texts, ...code].join()).not.toMatch(/s3cr3t|\$2a\$|PRIVATE KEY/);
    expect(Object.keys(await get(gateway, "/users/1"))).toEqual([
      "id",
      "bio",
      "countryCode",
      "sortKey",
      "checksum",
    ]);
  });

  it("keeps a large table's required times required and writable, and says that it read a sample", () => {
    expect(inputOf(gateway, "CreateEventInput")).toContain("seenAt!");
    expect(inputOf(gateway, "UpdateEventInput")).toBe("seenAt");
    expect(said.err).toContain('note: Only a sample of the rows was read from "events", "visits". ');
  });

  it("samples the newest rows too", async () => {
    expect(await get(gateway, "/visits/200000")).toEqual({ id: 200000, endedAt: null });
  });

  if (database.kind === "sqlite") {
    it("writes no timeFormat that a row outside the sample breaks", () => {
      expect(project.read("serializers/event.ts")).not.toContain("timeFormat");
    });
  } else {
    it("does not require the columns that a trigger fills", async () => {
      expect(inputOf(gateway, "CreatePageInput")).toMatch(/^title! slug( words)?$/);
      expect(await write(gateway, "POST /pages", { title: " Ink " })).toMatchObject({
        title: "Ink",
        slug: "ink",
      });
    });
  }
});

const column: Column = {
  name: "slug",
  type: { kind: "timestamp" },
  tsType: "Date",
  isIdCompatible: false,
  isNullable: false,
  hasDefault: false,
  input: "required",
};

describe("a sample that cannot be read", () => {
  const table: Table = {
    name: "logs",
    reference: "logs",
    isView: true,
    columns: [column],
    uniqueKeys: [],
    foreignKeys: [],
  };
  const probes = [whereAny("true", { invalidValues: "zero dates" })];

  it.each([{ code: "57014" }, { errno: 1969 }, { errno: 3024 }])(
    "leaves the declared types after the timeout %j, with a note and no second wait",
    async (timeout) => {
      let waits = 0;
      const query: Query = async (sql) => {
        if (sql === "select 1") return [];
        waits++;
        throw Object.assign(new Error("Too slow."), timeout);
      };
      const sampler = new Sampler(query, String);
      expect(await probeTable(sampler, table, probes)).toEqual(table);
      expect([await sampler.read(table, ["slug"], 10, String), waits]).toEqual(["timeout", 1]);
      expect(sampleNotes([table], sampler)).toEqual([
        expect.stringMatching(/^No sample could be read.* "logs"\. /),
      ]);
    },
  );

  it("ends the command if the connection is lost", async () => {
    const sampler = new Sampler(() => Promise.reject(new Error("Connection lost.")), String);
    await expect(probeTable(sampler, table, probes)).rejects.toThrow("Connection lost.");
  });
});

it.each([
  ["begin select 1 into strict new.other, NEW.slug; end", "optional"],
  ['begin if new.slug is null then NEW."slug" = 1; end if; end', "optional"],
  ["set new.`slug` = ifnull(new.slug, 1)", "optional"],
  ["begin if new.slug = 1 then raise 'new.slug := 1'; end if; end", "required"],
  ["begin -- new.slug := 1;\n new.slugs := 1; end", "required"],
  ["begin insert into logs values (1, new.slug); update a set b = 1 where new.slug = 1; end", "required"],
])("the trigger %j makes its column %s", (body, input) => {
  expect(withTriggers(column, [{ body }]).input).toBe(input);
});

it.each([
  ["$argon2id$v=19$m=65536,t=3,p=4$c2FsdHNhbHQ$aGFzaGhhc2hoYXNo", true],
  ["$6$saltsalt$aGFzaGhhc2hoYXNo", true],
  [`$P$B${"a".repeat(30)}`, true],
  ["pbkdf2_sha256$600000$salt$aGFzaGhhc2hoYXNo", true],
  ["scrypt:32768:8:1$salt$0123456789abcdef", true],
  ["{SSHA}aGFzaGhhc2hoYXNoc2FsdA==", true],
  ["-----BEGIN OPENSSH PRIVATE KEY-----\nb3Blbg", true],
  [`---\nencrypted_password: "${BCRYPT}"`, true],
  [`name: x\npin: ${BCRYPT}`, true],
  ['{"phone": "1", "apiKey": "EAAG"}', true],
  ['[{"auth": {"username": "u", "password": "cut off', true],
  ['"client_secret"=>"abc"', true],
  ["---\nsmtp:\n  :password: hunter2\n", true],
  ['{"api_key": "", "password": null, "token_type": "bearer", "max_tokens": 200}', false],
  ['{"field": "password", "hint": "Your api_key: see the settings"}', false],
  ["---\npassword: ''\nsecret: false\nmax_tokens: 2000\n", false],
  ["password: what should it look like?", false],
  [`Warning: never paste ${PEM} here`, false],
  ["-----BEGIN PUBLIC KEY-----\nb3Blbg", false],
  ["-----BEGIN CERTIFICATE-----\nb3Blbg", false],
  ["$1 or $2, and $5 for 10", false],
  [`Never paste ${PEM} here`, false],
])("the value %j is a secret: %s", (text, isSecret) => {
  expect(isSecretValue(text)).toBe(isSecret);
});
