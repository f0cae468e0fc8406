import { singular, snakeCase, wordsOf } from "../../project/words.js";
import { type Column, columnNamed, type Table } from "../schema.js";
import { looksSecret } from "./secrets.js";

// The tables that nobody means to publish, told by their names and columns.

const BOOKKEEPING = new RegExp(
  `^(${[
    "((schema|data|django|kysely|knex|prisma|drizzle|sqlx|seaql|typeorm|mikro_orm|gorp|pg)_?)migrations?(_lock)?",
    "ar_internal_metadata|typeorm_metadata|sequelize_(meta|data)|alembic_version|goose_db_version|phinxlog",
    "flyway_schema_history|schema_version|databasechangelog(lock)?|ef_migrations_history|atlas_schema_revisions",
    "(doctrine_)?migration_versions|diesel_schema_migrations|django_(content_type|admin_log)",
    "solid_(queue|cache|cable)_\\w+|delayed_jobs|failed_jobs|spatial_ref_sys",
  ].join("|")})$`,
);

/** A table named just `migrations` may be about birds. */
const MIGRATION_COLUMN =
  /^(id|name|migration|version|batch|timestamp|hash|checksum|(applied|executed|run|created)_(at|on))$/;

const SURE_STORE = new RegExp(
  `(^|_)(${[
    "(o?auth|access|api|refresh|reset|session|login|bearer|remember|verification|confirmation)_?token",
    "(api|access|secret|private|signing|encryption)_?key|apikey",
    "password_(reset|history)(_[a-z]+)?|reset_password(_[a-z]+)?|magic_link",
    "(recovery|backup|auth|authorization|verification|otp)_code|oauth2?_([a-z]+_)?grant",
  ].join("|")})$`,
);

/** Conferences have sessions too, games have tokens, and doctors have credentials. */
const POSSIBLE_STORE =
  /(^|_)(session(_(store|data|attribute))?|[a-z]*token|key|credential|secret|password|otp)$/;
const SUBJECT_MATTER = /(^|_)(title|topic|abstract|speaker|room|venue|symbol|ticker|lemma)(_|$)/;
const BEARER =
  /^((session|sess|hashed)_?)?(key|value|code|data|payload|hash|digest)$|^(session_?id|sid|sess|jti)$/;
const OF_A_LOGIN = /(^|_)(expir[a-z]+|revoked|user_agent|ip|last_activity)(_|$)/;

const spelled = ({ name }: Column | Table): string => snakeCase(name);
const keyOf = (table: Table): Column[] =>
  (table.uniqueKeys[0] ?? []).flatMap((name) => columnNamed(table, name) ?? []);
const canHoldText = ({ type }: Column): boolean =>
  ["string", "uuid", "bytes", "json", "mixed", "opaque"].includes(type.kind);

export function isBookkeeping(table: Table): boolean {
  if (!/^migrations?$/.test(spelled(table))) return BOOKKEEPING.test(spelled(table));
  return table.columns.every((column) => MIGRATION_COLUMN.test(spelled(column)));
}

export function holdsCredentials(table: Table): boolean {
  return isNamedAsStore(table) || keyOf(table).some(looksSecret);
}

/** The columns that only their table's name gives away, such as the `key` of `authtoken_token`. */
export function credentialsIn(table: Table): Column[] {
  return isNamedAsStore(table) ? table.columns.filter((column) => mayBeCredential(column, table)) : [];
}

function isNamedAsStore(table: Table): boolean {
  const name = singular(wordsOf(table.name, "x")).join("_");
  if (SURE_STORE.test(name)) return true;
  if (!POSSIBLE_STORE.test(name)) return false;
  const { columns } = table;
  if (columns.some((column) => SUBJECT_MATTER.test(spelled(column)))) return false;
  if (columns.some((each) => looksSecret(each) || isBearer(each) || OF_A_LOGIN.test(spelled(each))))
    return true;
  // With nothing else to say than whose it is, the id is what a caller presents.
  const rest = columns.filter((each) => !keyOf(table).includes(each) && each.type.kind !== "timestamp");
  return keyOf(table).some(canHoldText) && rest.every((each) => /^(user|account)(_id)?$/.test(spelled(each)));
}

function isBearer(column: Column): boolean {
  return canHoldText(column) && BEARER.test(spelled(column));
}

function mayBeCredential(column: Column, table: Table): boolean {
  return isBearer(column) || (canHoldText(column) && keyOf(table).includes(column));
}
