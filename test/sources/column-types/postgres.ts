import { t } from "serigraph";
import { type Case, converted, DAYS, DOCUMENTS, readOnly, shownAs, text, TIMES, UUIDS } from "./case.js";

const BAD = "'(\"{ =>";

const word = (column: string, ...values: string[]): Case => text(column, values, BAD);

function ranges(name: string, ...values: string[]): Case[] {
  const multiple = values.map((value) => `{${value}}`);
  return [word(`${name}range`, ...values), word(`${name}multirange`, ...multiple)];
}

/** The types that a schema makes for itself, one of each sort. */
export const OWN_TYPES = `
  create type mood as enum ('glad', 'sad');
  create type pair as (n int, word text);
  create type floatrange as range (subtype = float8);`;

/** No client can put a value into these. */
export const INTERNAL_TYPES =
  /^(pg_(node_tree|ndistinct|dependencies|mcv_list|brin_\w+)|gtsvector|gtrgm|ghstore|gbtreekey\w+|ltree_gist|intbig_gkey)$/;

export const POSTGRES_CASES: readonly Case[] = [
  shownAs(t.boolean, "bool", [false, true]),
  shownAs(t.integer, "int2", [-32768, 7], 32768),
  converted(t.boolean, "int2", { "0": false, "1": true }),
  shownAs(t.number, "int4", [-2147483648, 7], 1.5, 2147483648),
  shownAs(t.bigint, "int8", ["-9223372036854775808", "9007199254740993"], "9223372036854775808"),
  shownAs(t.number, "oid", [7, 4294967295], 1.5, -1, 4294967296),
  shownAs(t.float, "float4", [-0.1, 1.5e30], 1e39),
  shownAs(t.integer, "float4", [-3, 4], 16777217),
  shownAs(t.float, "float8", [0.30000000000000004, 1.5e300]),
  shownAs(t.decimal, "numeric", ["-0.10", "12345678901234567890.123456789"]),
  shownAs(t.decimal, "numeric(5, 2)", ["-0.10", "999.99"], "1.005", "1000"),
  shownAs(t.decimal, "money", ["-1234.50", "9.00", "92233720368547758.07"], "1.005", "92233720368547758.08"),
  shownAs(t.float, "money", [-1234.5, 9], 0.001),
  word("money", "-$1,234.50", "$9.00"),
  text("text", ["", "NULL", 'a "b" \\ {c}']),
  text("varchar(3)", ["a", "été"], "abcd", "abc "),
  text("bpchar(3)", ["a  ", "abc"], "abcd"),
  text('"char"', ["a", "b"], "ab"),
  text("name", ["a", "b"], "n".repeat(64)),
  text("citext", ["a", "b"]),
  text("refcursor", ["a", "b"]),
  shownAs(t.uuid, "uuid", UUIDS),
  converted(t.bytes, "bytea", { "''": "", "'\\x005c27ff'": "AFwn/w==" }),
  shownAs(t.date, "date", DAYS, "0000-01-01"),
  converted(t.timestamp, "date", { "'2024-03-01'": "2024-03-01T00:00:00.000Z" }, "2024-03-01T09:00:00Z"),
  converted(t.timestamp, "timestamp", TIMES),
  converted(t.timestamp, "timestamptz", { "'2024-03-01 09:00+09'": "2024-03-01T00:00:00.000Z" }),
  word("time", "09:00:00.000001", "24:00:00"),
  word("timetz", "09:00:00+09", "10:00:00-03:30"),
  word("interval", "-1 days +02:00:00", "00:00:00.000001", "1 year 2 mons"),
  readOnly(t.json, "interval", { "'1 day 2 hours'": { days: 1, hours: 2 } }),
  converted(t.json, "json", DOCUMENTS),
  converted(t.json, "jsonb", DOCUMENTS, { a: "\0" }),
  word("jsonpath", '$."a"', '$."b"[0]'),
  text("xml", ["<a>1</a>", "<b/>"], "<a>"),
  text("bit(3)", ["001", "110"], "2", "1"),
  converted(t.boolean, "bit(1)", { "'0'": false, "'1'": true }),
  text("varbit(3)", ["0", "110"], "1111"),
  word("inet", "9.0.0.1", "10.0.0.1/8", "::1"),
  word("cidr", "9.0.0.0/8", "10.0.0.0/8"),
  word("macaddr", "08:00:2b:01:02:03", "f8:00:2b:01:02:03"),
  word("macaddr8", "08:00:2b:01:02:03:04:05", "f8:00:2b:01:02:03:04:05"),
  word("point", "(1,2)", "(3,4.5)"),
  readOnly(t.json, "point", { "'(1,2)'": { x: 1, y: 2 } }),
  word("circle", "<(1,2),3>", "<(2,2),3>"),
  readOnly(t.json, "circle", { "'<(1,2),3>'": { x: 1, y: 2, radius: 3 } }),
  word("line", "{1,2,3}", "{2,2,3}"),
  word("lseg", "[(1,2),(3,4)]", "[(2,3),(4,5)]"),
  word("box", "(1,1),(0,0)", "(2,2),(1,1)"),
  word("path", "[(1,2),(3,4)]", "[(2,3),(4,5)]"),
  word("polygon", "((0,0),(1,1),(1,0))", "((1,1),(2,2),(2,1))"),
  word("tsvector", "'a':1", "'b':2"),
  word("tsquery", "'a'", "'b'"),
  ...ranges("int4", "[9,10)", "[10,12)"),
  ...ranges("int8", "[9,10)", "[10,12)"),
  ...ranges("num", "[1.5,2]", "(10,)"),
  ...ranges("date", "[1999-12-31,2000-01-02)", "[2024-03-01,)"),
  ...ranges("ts", '["1999-12-31 09:00:00",)', '["2024-03-01 09:00:00",)'),
  ...ranges("tstz", "(,)"),
  ...ranges("float", "[1.5,2]", "(10,)"),
  word("mood", "glad", "sad"),
  shownAs(t.enum("glad", "sad", "other"), "mood", ["glad", "sad"], "other"),
  word("pair", "(1,a)", '(2,"b c")'),
  word("tid", "(9,1)", "(10,1)"),
  text("xid", ["1", "2"]),
  text("cid", ["1", "2"]),
  text("xid8", ["9", "10"]),
  word("pg_lsn", "9/0", "10/0"),
  word("pg_snapshot", "10:20:", "11:20:14"),
  word("txid_snapshot", "10:20:", "11:20:14"),
  word("int2vector", "1 2", "3"),
  word("oidvector", "1 2", "3 4"),
  word("aclitem", "pg_monitor=r/pg_monitor", "pg_monitor=w/pg_monitor"),
  text("regclass", ["pg_class", "pg_type"], "missing", BAD),
  text("regtype", ["integer", "text"], "missing", BAD),
  text("regproc", ["now", "pi"], "missing", "abs"),
  word("regprocedure", "abs(integer)", "now()"),
  text("regoper", ["||/"], "+"),
  word("regoperator", "+(bigint,bigint)", "+(integer,integer)"),
  word("regconfig", "english", "simple"),
  word("regdictionary", "english_stem", "simple"),
  word("regcollation", '"C"', '"POSIX"'),
  text("regnamespace", ["information_schema", "pg_catalog"], "missing"),
  text("regrole", ["pg_monitor", "pg_signal_backend"], "missing"),
  word("hstore", '"a"=>"1"', '"b"=>NULL'),
  word("ltree", "a.b", "a.c"),
  word("lquery", "a.*", "b.*"),
  word("ltxtquery", "a & b", "c"),
  word("query_int", "1 & 2", "3"),
  word("cube", "(1, 2)", "(3, 4)"),
  word("seg", "1 .. 2", "3"),
  shownAs(t.number, "lo", [1, 2], 1.5),
  word("ean13", "978-0-393-04002-9"),
  word("isbn13", "978-0-393-04002-9"),
  word("isbn", "0-393-04002-X"),
  word("ismn13", "979-0-3217-6543-6"),
  word("ismn", "M-3217-6543-6"),
  word("issn13", "977-1436-452-00-8"),
  word("issn", "1436-4522"),
  word("upc", "220356483481"),
];
