import type { DatabaseKind } from "../support/databases.js";

/** A column's declared type, then a stored value as SQL and how it is shown, for each of up to two rows. */
type Case = readonly [
  declared: string,
  first: string,
  shown: unknown,
  second?: string,
  secondShown?: unknown,
];

const INSTANT = "2024-03-10T09:00:00.000Z";
const UUID = "123e4567-e89b-42d3-a456-426614174000";

export const CASES: Record<DatabaseKind, readonly Case[]> = {
  sqlite: [
    ["", "1", 1, "2", 2],
    ["", "1", 1, "2.5", 2.5],
    ["", "'1'", "1"],
    ["", "1", 1, "'one'", "one"],
    ["", "x'010203'", "AQID", "'text'", "text"],
    ["", "null", null],
    ["integer", "3000000000", "3000000000", "9007199254740993", "9007199254740993"],
    ["integer not null", "1", 1, "''", null],
    ["integer", "1", 1, "'n/a'", "n/a"],
    ["integer", "1", 1, "1.5", 1.5],
    ["real", "1.5", 1.5, "9e999", null],
    ["numeric", "1", 1, "2", 2],
    ["numeric", "1", "1", "2.5", "2.5"],
    ["decimal(8, 2)", "3", "3"],
    ["boolean", "1", true, "'f'", false],
    ["boolean", "1", 1, "7", 7],
    ["datetime", "'2024-03-10 09:00'", INSTANT, "1710061200", INSTANT],
    ["datetime", "'2024-03-10T10:00:00+01:00'", INSTANT, "'0000-00-00 00:00:00'", null],
    ["datetime", "'10/03/2024'", "10/03/2024"],
    ["date", "'2024-03-10'", "2024-03-10", "''", null],
    ["datetime", "45361.375", 45_361.375],
    ["datetime", "2460379.875", INSTANT],
    ["date", "20240310", 20_240_310],
    ["date", "'2024-03-10 09:00:00'", INSTANT],
    ["text", "'2024-03-10'", "2024-03-10", "''", ""],
    ["json", `'{"dark_mode":1}'`, { dark_mode: 1 }],
    ["json", "'{'", "{"],
    ["blob", "x'010203'", "AQID"],
    ["blob sub_type text", "'words'", "words"],
  ],
  postgres: [
    ["rating", "'PG-13'", "PG-13", "'G'", "G"],
    ["place", "'東京'", "東京", "''", ""],
    ["rating[]", "'{G,NULL,PG-13}'", ["G", null, "PG-13"]],
    ["year_of_release", "2006", 2006],
    ["year_of_release[]", "'{2006}'", [2006]],
    ["text[]", `'{"a,b",c}'`, ["a,b", "c"], "'{}'", []],
    [
      "integer[]",
      "'{{1,2},{3,4}}'",
      [
        [1, 2],
        [3, 4],
      ],
    ],
    ["integer[]", "'{{1}}'", [[1]], "'{2}'", [2]],
    ["timestamp[]", `'{"2024-03-10 09:00"}'`, [INSTANT]],
    ["bytea[]", "array['\\x01'::bytea]", ["\\x01"]],
    ["jsonb[]", `array['{"a":1}'::jsonb]`, [{ a: 1 }]],
    ["bigint", "9007199254740993", "9007199254740993"],
    ["numeric", "12345678901234567.10", "12345678901234567.10", "'NaN'", null],
    ["real not null", "0.1", 0.1, "'Infinity'", null],
    ["timestamptz not null", "'2024-03-10 10:00+01'", INSTANT, "'infinity'", null],
    ["date", "'2024-03-10'", "2024-03-10", "'0044-03-15 BC'", null],
    ["time", "'09:00'", "09:00:00"],
    ["interval", "'1 day 2 hours'", { days: 1, hours: 2 }],
    ["uuid", `'${UUID}'`, UUID],
    ["json", `'"123"'`, "123"],
    ["bytea", "'\\x010203'", "AQID"],
    ["inet", "'192.0.2.1'", "192.0.2.1"],
    ["tsvector", "'cat:1'", "'cat':1"],
    ["int4range", "'[1,5)'", "[1,5)"],
    ["bit(3)", "'101'", "101"],
    ["char(3)", "'a'", "a  "],
    ["oid", "4000000000", 4_000_000_000],
    ["point", "'(1,2)'", { x: 1, y: 2 }],
    ["polygon", "'((0,0),(1,1),(1,0))'", "((0,0),(1,1),(1,0))"],
    ["pair", "row(1, 'a')", "(1,a)"],
  ],
  mysql: [
    ["enum('G', 'PG-13', 'it''s', 'a\\\\b')", "'it''s'", "it's", "'a\\\\b'", "a\\b"],
    ["enum('yes', 'no') not null", "'yes'", "yes", "'maybe'", null],
    ["enum('😀', 'no')", "'😀'", "😀"],
    ["enum('0', '1')", "'0'", "0", "'1'", "1"],
    ["set('a', 'b')", "'a,b'", "a,b"],
    ["tinyint(1)", "1", true, "0", false],
    ["tinyint(1)", "1", 1, "7", 7],
    ["bit(1)", "1", true, "0", false],
    ["bit(8)", "1", "AQ=="],
    ["int unsigned", "4000000000", 4_000_000_000],
    ["int(5) zerofill", "42", 42],
    ["bigint unsigned", "18446744073709551615", "18446744073709551615"],
    ["decimal(20, 2)", "12345678901234567.10", "12345678901234567.10"],
    ["double", "0.1", 0.1],
    ["year", "2006", 2006],
    ["datetime not null", "'2024-03-10 09:00'", INSTANT, "'0000-00-00 00:00:00'", null],
    ["date not null", "'2024-03-10'", "2024-03-10", "'2024-00-00'", null],
    ["timestamp null", "from_unixtime(1710061200)", INSTANT],
    ["time", "'100:00:00'", "100:00:00"],
    ["json", `'{"dark_mode":1}'`, { dark_mode: 1 }, `'"123"'`, "123"],
    ["varbinary(9)", "x'010203'", "AQID"],
    ["varchar(9) binary", "'Abc'", "Abc"],
    ["point", "point(1, 2)", { x: 1, y: 2 }],
  ],
};

const BEFORE: Record<DatabaseKind, string> = {
  sqlite: "",
  postgres: `
    create type rating as enum ('G', 'PG-13');
    create type place as enum ('東京', 'pt-BR', 'pt_BR', '');
    create type pair as (a integer, b text);
    create domain small as smallint;
    create domain year_of_release as small check (value > 1900);`,
  mysql: "set sql_mode = '';",
};

const AFTER: Record<DatabaseKind, string> = {
  sqlite: `
    create table Parents (Id integer primary key, "__proto__" text, twice integer as (Id * 2));
    create table kids (id integer primary key, parent references PARENTS, lost references gone (id));
    create table codes (code primary key);
    create table loose (name text primary key);
    create virtual table notes using fts5 (body);
    create table gone (id);
    create view broken as select * from gone;
    drop table gone;
    insert into Parents values (1, 'x');
    insert into kids values (1, 1, 9);
    insert into codes values ('1');
    insert into loose values (null), ('a');
    insert into notes values ('hello');`,
  postgres: `
    create table parents (id uuid primary key, size rating);
    create table parent_sizes (id bigint primary key);
    create table payments (id integer, paid_on date, parent_id uuid, primary key (id, paid_on)) partition by range (paid_on);
    create table payments_2024 partition of payments for values from ('2024-01-01') to ('2025-01-01');
    alter table payments_2024 add foreign key (parent_id) references parents;
    create materialized view totals as select count(*) from payments;
    create materialized view broken as select 1 as one with no data;
    comment on table parents is 'Who pays. */ "Really"';
    comment on column parents.size is 'How much.';
    insert into parents values ('${UUID}', 'G');
    insert into payments values (1, '2024-03-10', '${UUID}');`,
  mysql: `
    create table parents (id binary(2) primary key, born date not null default '0000-00-00') comment 'Who pays.';
    create table kids (
      id bigint unsigned primary key, parent_id binary(2), foreign key (parent_id) references parents (id)
    );
    create table pets (owner int, id binary(2), primary key (owner, id));
    create table gone (id int);
    create view broken as select * from gone;
    drop table gone;
    insert into parents values (x'fbff', '2024-03-10');
    insert into kids values (18446744073709551615, x'fbff');
    insert into pets values (1, x'0102');`,
};

export function script(kind: DatabaseKind): string {
  const cases = CASES[kind];
  const names = cases.map((_, index) => `c${index}`);
  return `${BEFORE[kind]}
    create table things (id integer primary key, ${cases.map(([type], index) => `${names[index]} ${type}`).join()});
    insert into things values (1, ${cases.map((each) => each[1]).join()}), (2, ${cases.map((each) => each[3] ?? each[1]).join()});
    create view copies as select ${names.join()} from things;
    ${AFTER[kind]}`;
}
