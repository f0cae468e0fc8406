import { namesSecretText } from "../plan/secrets.js";
import type { Column, Table } from "../schema.js";
import { SAMPLE_ROWS, type Sampler } from "./sampler.js";

// Finds the columns whose values are secrets, whatever their names. The values go no further than this file.

const MAX_CHARACTERS = 2000;

/** Bare hex digests are left alone, since most are checksums. */
const SECRET = [
  String.raw`\$2[abxy]?\$\d\d\$[./A-Za-z\d]{20}`,
  // The modular crypt and PHC formats, with the prefixes that Django and WordPress add.
  String.raw`(argon2|\$wp)?\$(argon2(id?|d)|scrypt|pbkdf2[\w-]*|bcrypt-sha256|apr1|2y|[1567y])\$[^\s$]+\$[^\s"']{8}`,
  String.raw`\$[PHS]\$[./A-Za-z\d]{31}`,
  // Django, Werkzeug and PostgreSQL.
  String.raw`(pbkdf2[_:]sha\d+|bcrypt(_sha256)?|scrypt|SCRAM-SHA-256)[:\d]*\$[^\s$]*\$[^\s"']{8}`,
  // LDAP and Spring Security.
  String.raw`\{(S?SHA\d*|S?MD5|CRYPT|bcrypt|scrypt|pbkdf2|argon2)\}\S{16}`,
  String.raw`-----BEGIN [A-Z\d ]*PRIVATE KEY( BLOCK)?-----|PuTTY-User-Key-File-\d`,
].join("|");

const IS_SECRET = new RegExp(String.raw`^\s*(${SECRET})`);
const HOLDS_SECRET = new RegExp(SECRET);

/** JSON, YAML, an array or a PEM bundle. Prose that quotes a hash is not a secret. */
const DOCUMENT = /^\s*([{"]|\[\s*["{[]|---)/;

/** YAML without its `---`, which is hard to tell from prose. So only a hash or a private key in it counts. */
const BARE_YAML = /^:?[a-z_][\w-]*:\s/;

/** A key with text for its value, in JSON or hstore, and in YAML. The sample may end in the middle of either. */
const TEXT_MEMBER =
  /"([\w -]{1,60})"\s*(?::|=>)\s*"[^"]|^[ -]*:?(\w[\w-]{0,60}): +(?!(?:''|""|~|null|true|false|\d+)$)\S/gm;

export function isSecretValue(text: string): boolean {
  if (!DOCUMENT.test(text)) return (BARE_YAML.test(text) ? HOLDS_SECRET : IS_SECRET).test(text);
  const keys = Array.from(text.matchAll(TEXT_MEMBER), ([, json, yaml]) => (json ?? yaml)!);
  return HOLDS_SECRET.test(text) || keys.some(namesSecretText);
}

export async function markSecretValues(table: Table, sampler: Sampler): Promise<Table> {
  const checked = table.columns.filter(canHoldSecret);
  if (checked.length === 0) return table;
  const starts = checked.map(({ name, type }, index) => {
    const value = type.kind === "bytes" ? sampler.quote(name) : sampler.asText(sampler.quote(name));
    return `substr(${value}, 1, ${MAX_CHARACTERS}) as c${index}`;
  });
  const rows = await sampler.scan<Record<string, unknown>>(
    table,
    checked.map(({ name }) => name),
    SAMPLE_ROWS.secrets,
    (from) => `select ${starts.join(", ")} from ${from}`,
  );
  const found = checked.filter((_, index) => rows.some((row) => isSecretValue(String(row[`c${index}`]))));
  const columns = table.columns.map((each) =>
    found.includes(each) ? { ...each, holdsSecrets: true } : each,
  );
  return { ...table, columns };
}

function canHoldSecret({ type, isConverted }: Column): boolean {
  if (type.kind === "mixed") return type.members.includes("string");
  const { kind } = type.kind === "array" ? type.element : type;
  // Converted JSON is a geometry or an interval.
  return kind === "json" ? !isConverted : ["string", "bytes", "opaque"].includes(kind);
}
