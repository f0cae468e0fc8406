import { singular, snakeCase, wordsOf } from "../../project/words.js";
import { type Column, columnNamed, type Table } from "../schema.js";
import { looksSecret } from "./secrets.js";

// Detects tables that should not be published, from their names and columns.

const FRAMEWORK_TABLE = new RegExp(
  `^(${[
    "((schema|data|django|kysely|knex|prisma|drizzle|sqlx|seaql|typeorm|mikro_orm|gorp|pg)_?)migrations?(_lock)?",
    "ar_internal_metadata|typeorm_metadata|sequelize_(meta|data)|alembic_version|goose_db_version|phinxlog",
    "flyway_schema_history|schema_version|databasechangelog(lock)?|ef_migrations_history|atlas_schema_revisions",
    "(doctrine_)?migration_versions|diesel_schema_migrations|django_(content_type|admin_log)",
    "solid_(queue|cache|cable)_\\w+|delayed_jobs|failed_jobs|spatial_ref_sys",
  ].join("|")})$`,
);

/** A table named just `migrations` may hold application data, so its columns are checked too. */
const MIGRATION_COLUMN =
  /^(id|name|migration|version|batch|timestamp|hash|checksum|(applied|executed|run|created)_(at|on))$/;

const CREDENTIAL_TABLE = new RegExp(
  `(^|_)(${[
    "(o?auth|access|api|refresh|reset|session|login|bearer|remember|verification|confirmation)_?token",
    "(api|access|secret|private|signing|encryption)_?key|apikey",
    "password_(reset|history)(_[a-z]+)?|reset_password(_[a-z]+)?|magic_link",
    "(recovery|backup|auth|authorization|verification|otp)_code|oauth2?_([a-z]+_)?grant",
  ].join("|")})$`,
);

/**
 * These names are ambiguous: conferences have sessions too, games have tokens, and doctors have credentials.
 */
const POSSIBLE_CREDENTIAL_TABLE =
  /(^|_)(session(_(store|data|attribute))?|[a-z]*token|key|credential|secret|password|otp)$/;
const DOMAIN_COLUMN = /(^|_)(title|topic|abstract|speaker|room|venue|symbol|ticker|lemma)(_|$)/;
const TOKEN_COLUMN =
  /^((session|sess|hashed)_?)?(key|value|code|data|payload|hash|digest)$|^(session_?id|sid|sess|jti)$/;
const SESSION_COLUMN = /(^|_)(expir[a-z]+|revoked|user_agent|ip|last_activity)(_|$)/;

/** Tables that are worth serving, but whose plainly named columns let their holder in. */
const SECOND_FACTOR_TABLE = /(^|_)((second|two|multi)_factor|2fa|mfa|t?otp|authenticator)(_|$)/;
const ACCESS_TABLE = /(^|_)(invite|invitation|confirmation|verification|activation|login)$/;
const ACCESS_COLUMN = /^(key|code|hash|digest)$/;
const CLIENT_COLUMN = /(^|_)(user_agent|ip)(_|$)/;

const snakeName = ({ name }: Column | Table): string => snakeCase(name);
const singularName = ({ name }: Table): string => singular(wordsOf(name, "x")).join("_");
const keyOf = (table: Table): Column[] =>
  (table.uniqueKeys[0] ?? []).flatMap((name) => columnNamed(table, name) ?? []);
const canHoldText = ({ type }: Column): boolean =>
  ["string", "uuid", "bytes", "json", "mixed", "opaque"].includes(type.kind);

export function isFrameworkTable(table: Table): boolean {
  if (!/^migrations?$/.test(snakeName(table))) return FRAMEWORK_TABLE.test(snakeName(table));
  return table.columns.every((column) => MIGRATION_COLUMN.test(snakeName(column)));
}

export function holdsCredentials(table: Table): boolean {
  return isNamedForCredentials(table) || keyOf(table).some((column) => isSecretIn(table, column));
}

/** Whether a column is a secret by its name, its values, its table's name or the columns beside it. */
export function isSecretIn(table: Table, column: Column): boolean {
  if (column.holdsSecrets || looksSecret(column)) return true;
  if (!canHoldText(column)) return false;
  return grantsAccess(column, table) || hasEncryptedTwin(column, table);
}

/** Such as the `key` of `authtoken_token`, or the `code` of `invites`. */
function grantsAccess(column: Column, table: Table): boolean {
  if (isNamedForCredentials(table)) return mayBeCredential(column, table);
  if (SECOND_FACTOR_TABLE.test(singularName(table)))
    return isTokenColumn(column) || snakeName(column) === "seed";
  const isAccessTable = ACCESS_TABLE.test(singularName(table));
  // Beside a browser's details, a session's id is the value of its cookie.
  if (snakeName(column) === "session_id")
    return isAccessTable || table.columns.some((each) => CLIENT_COLUMN.test(snakeName(each)));
  return isAccessTable && ACCESS_COLUMN.test(snakeName(column));
}

/** `value` beside `encrypted_value` holds the same secret, in the rows that were never encrypted. */
function hasEncryptedTwin(column: Column, { columns }: Table): boolean {
  const name = snakeName(column);
  const twins = [`encrypted_${name}`, `crypted_${name}`, `${name}_encrypted`, `${name}_ciphertext`];
  return columns.some((each) => canHoldText(each) && twins.includes(snakeName(each)));
}

function isNamedForCredentials(table: Table): boolean {
  const name = singularName(table);
  if (CREDENTIAL_TABLE.test(name)) return true;
  if (!POSSIBLE_CREDENTIAL_TABLE.test(name)) return false;
  const { columns } = table;
  if (columns.some((column) => DOMAIN_COLUMN.test(snakeName(column)))) return false;
  if (
    columns.some((each) => looksSecret(each) || isTokenColumn(each) || SESSION_COLUMN.test(snakeName(each)))
  )
    return true;
  // If a row has nothing but an owner and timestamps, its id is probably the token itself.
  const rest = columns.filter((each) => !keyOf(table).includes(each) && each.type.kind !== "timestamp");
  return (
    keyOf(table).some(canHoldText) && rest.every((each) => /^(user|account)(_id)?$/.test(snakeName(each)))
  );
}

function isTokenColumn(column: Column): boolean {
  return canHoldText(column) && TOKEN_COLUMN.test(snakeName(column));
}

function mayBeCredential(column: Column, table: Table): boolean {
  return isTokenColumn(column) || keyOf(table).includes(column);
}
