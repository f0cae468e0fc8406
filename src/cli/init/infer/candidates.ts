import { wordsOf } from "../../project/words.js";
import { type Column, haveSameNames, type Table } from "../schema.js";
import type { TableIndex } from "./table-index.js";

// Which tables a column may point at, going by names and types alone.

export interface Candidate {
  readonly table: Table;
  /**
   * `named`: the column names the table, so only values can speak against it. `likely`: values must bear it
   * out. `person`: as `likely`, and no other table of users may fit as well.
   */
  readonly strength: "named" | "likely" | "person";
}

/** Words that mark an id as another system's, as in `github_user_id`. Small ones match our own by chance. */
const FOREIGN_SYSTEM = new RegExp(
  `^(${[
    "external|ext|remote|upstream|legacy|import(ed)?|foreign|third|provider|vendor|partner|gateway|processor",
    "sso|ldap|saml|oauth|oidc|auth0|okta|cognito|firebase|stripe|paypal|braintree|adyen|plaid|shopify|chargebee",
    "github|gitlab|bitbucket|jira|slack|discord|telegram|twitter|facebook|fb|instagram|linkedin|youtube|twitch",
    "google|apple|microsoft|azure|aws|amazon|salesforce|hubspot|zendesk|intercom|mailchimp|twilio|xero|quickbooks",
  ].join("|")})$`,
);

/** Roles that say only how a record of the named table relates to this one, as in `target_account_id`. */
const PLAIN_ROLE =
  /^(parent|child|root|source|target|from|to|first|last|latest|next|previous|current|default|primary|original|related|acting)(_|$)|_(by|to|from|of)$/;

const OWN_TABLE_ROLE = /^(root|(in_)?reply_to|merged_into|[a-z]+_of)$/;
const PERSON_ROLE =
  /_by$|^(author|creator|updater|modifier|(last_)?editor|uploader|assignee|assigned_to|reviewer|approver|moderator|reporter|inviter)$/;
const SIGNED_IN = [["user"], ["admin"], ["admin", "user"]];
const OTHER_PEOPLE = [["person"], ["account"], ["employee"]];

/** The words before the `id` of a column such as `last_post_id`. Any other column has none. */
export function stemOf({ name }: Column): string[] | undefined {
  const words = wordsOf(name, "?");
  return words.length > 1 && ["id", "uuid"].includes(words.at(-1)!) ? words.slice(0, -1) : undefined;
}

/** The `owner_type` beside an `owner_id`. */
export function typeColumnFor(stem: readonly string[], table: Table): Column | undefined {
  return table.columns.find(({ name }) => wordsOf(name, "?").join() === [...stem, "type"].join());
}

/** The best candidate comes first. */
export function candidatesFor(column: Column, table: Table, index: TableIndex): Candidate[] {
  const stem = stemOf(column)!;
  const role = stem.join("_");
  const as = (strength: Candidate["strength"], tables: readonly (Table | undefined)[]): Candidate[] =>
    [...new Set(tables)].flatMap((each) => (each ? { table: each, strength } : []));
  const named = (words: readonly string[]): (Table | undefined)[] => [
    index.find(words, table),
    ...index.findInNamespace(words, table),
  ];
  const isForeign = stem.some((word) => FOREIGN_SYSTEM.test(word));
  const direct = as("named", isForeign ? [index.find(stem, table)] : named(stem));
  const others = direct.filter((each) => each.table.reference !== table.reference);
  // A unique `orders.order_id` is an id of the order itself, and a required one cannot start a tree.
  const isUnique = table.uniqueKeys.some((key) => haveSameNames(key, [column.name]));
  if (isUnique && others.length < direct.length) return [];
  if (others.length > 0) return others;
  // `related_categories.related_category_id` points at a category, though it also names its own table.
  const hasRole = stem.length > 1 && PLAIN_ROLE.test(stem[0]!) && index.find(stem.slice(1), table);
  if (direct.length > 0 && !hasRole) return column.isNullable ? direct : [];
  if (haveSameNames(table.uniqueKeys[0] ?? [], [column.name])) return [];
  if (role === "parent") return table.isView ? [] : as("named", [table]);

  for (let start = 1; start < stem.length; start++) {
    const prefix = stem.slice(0, start);
    if (FOREIGN_SYSTEM.test(prefix.at(-1)!)) return [];
    const found = as(PLAIN_ROLE.test(prefix.join("_")) ? "named" : "likely", named(stem.slice(start)));
    if (found.length > 0) return found;
  }
  if (OWN_TABLE_ROLE.test(role)) return table.isView ? [] : as("likely", [table]);
  if (!PERSON_ROLE.test(role)) return [];
  const find = (words: readonly string[]): Table | undefined => index.find(words, table);
  return [...as("person", SIGNED_IN.map(find)), ...as("likely", OTHER_PEOPLE.map(find))];
}
