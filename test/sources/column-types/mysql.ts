import { t } from "serigraph";
import { type Case, converted, DAYS, DOCUMENTS, readOnly, shownAs, text, TIMES, UUIDS } from "./case.js";

function integers(name: string, bits: number): Case[] {
  return [
    shownAs(t.integer, name, [-(2 ** (bits - 1)), 7], 2 ** (bits - 1)),
    shownAs(t.number, `${name} unsigned`, [0, 2 ** bits - 1], 1.5, -1, 2 ** bits),
  ];
}

const SIZES = ["tiny", "", "medium", "long"];
const BYTES = { "x'005c27'": "AFwn", "x'ff0000'": "/wAA" };
const [A, B, C] = [0, 1, 2].map((x) => ({ x, y: x * x }));

function geometry(column: string, wellKnown: string, shown: unknown): Case {
  return readOnly(t.json, column, { [`st_geomfromtext('${wellKnown}')`]: shown });
}

export const MYSQL_CASES: readonly Case[] = [
  ...integers("tinyint", 8),
  ...integers("smallint", 16),
  ...integers("mediumint", 24),
  ...integers("int", 32),
  shownAs(t.integer, "int(5) zerofill", [9, 10]),
  shownAs(t.decimal, "int", ["9", "10"], "1.5"),
  converted(t.boolean, "tinyint(1)", { "0": false, "1": true }),
  shownAs(t.bigint, "bigint", ["-9223372036854775808", "9007199254740993"], "9223372036854775808"),
  shownAs(t.bigint, "bigint unsigned", ["18446744073709551614", "18446744073709551615"], "-1"),
  shownAs(t.decimal, "decimal(30, 2)", ["-0.10", "1234567890123456789012.10"], "1.005"),
  shownAs(t.float, "float", [-0.1, 1.5e30], 1e39),
  shownAs(t.float, "double", [0.30000000000000004, 23.675797035245914, 90.94787188034903, 1.5e300]),
  shownAs(t.bigint, "double", ["-3", "4"], "9007199254740993"),
  shownAs(t.float, "double(5, 2)", [-0.1, 9.25], 1.005),
  converted(t.boolean, "bit(1)", { "0": false, "1": true }),
  converted(t.integer, "bit(12)", { "9": 9, "10": 10, "4095": 4095 }, 4096),
  converted(t.bigint, "bit(64)", { "9": "9", "18446744073709551615": "18446744073709551615" }),
  converted(t.bytes, "bit(16)", { "9": "AAk=", "65535": "//8=" }, "AQID", "CQ=="),
  shownAs(t.integer, "year", [1901, 2024], 24, 2156),
  shownAs(t.date, "date", DAYS),
  converted(t.timestamp, "datetime(3)", TIMES),
  converted(t.timestamp, "timestamp(3) null", TIMES, "1960-01-01T00:00:00Z"),
  text("time", ["-10:00:00", "-01:00:00", "00:00:00", "99:00:00", "100:00:00"], "soon", "12", "839:00:00"),
  text("char(3)", ["", "a", "été"], "abcd", "a "),
  text("varchar(3)", ["", "a", "été"], "abcd", "abc "),
  text("varchar(3) character set latin1", ["a", "é"], "ольг", "я"),
  ...SIZES.map((size) => text(`${size}text`, ["", "a 'b'"])),
  converted(t.bytes, "binary(3)", BYTES, "AQ==", "AQIDBA=="),
  converted(t.bytes, "varbinary(3)", BYTES, "AQIDBA=="),
  ...SIZES.map((size) => converted(t.bytes, `${size}blob`, BYTES)),
  text("enum('sad', 'glad')", ["glad", "sad"], "other", "1"),
  shownAs(t.enum("glad", "sad", "other"), "enum('sad', 'glad')", ["glad", "sad"], "other"),
  text("set('b', 'a')", ["", "a", "b,a"], "c", "1"),
  converted(t.json, "json", DOCUMENTS),
  geometry("geometry", "point(1 1)", B),
  geometry("point", "point(1 1)", B),
  geometry("linestring", "linestring(0 0, 1 1)", [A, B]),
  geometry("polygon", "polygon((0 0, 1 1, 2 4, 0 0))", [[A, B, C, A]]),
  geometry("multipoint", "multipoint(0 0, 1 1)", [A, B]),
  geometry("multilinestring", "multilinestring((0 0, 1 1))", [[A, B]]),
  geometry("multipolygon", "multipolygon(((0 0, 1 1, 2 4, 0 0)))", [[[A, B, C, A]]]),
  geometry("geometrycollection", "geometrycollection(point(1 1))", [B]),
];

export const MARIADB_CASES: readonly Case[] = [
  shownAs(t.uuid, "uuid", UUIDS),
  text("uuid", UUIDS, "other"),
  text("inet4", ["10.0.0.1", "192.168.0.1"], "other"),
  text("inet6", ["2001:db8::1", "2001:db8::2"], "other"),
];
