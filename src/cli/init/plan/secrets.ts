import { snakeCase } from "../../project/words.js";
import type { Column } from "../schema.js";

const SECRET = new RegExp(
  `(^|_)(${[
    "[a-z]*pass_?(word|wd|phrase|code|hash)s?(hash|salt|digest)?\\d*",
    "(user_)?pass$|pwd?|pw_?hash|salt|otp|totp|ssn|cvv|cvc|jwt|pin$|pin_(hash|digest)",
    "[a-z]*secrets?|(access|auth|api|refresh|reset|session)?tokens?|credentials?",
    "(api|access|private|secret|signing|encryption|session|auth|license|activation)_?keys?",
    "(recovery|backup|reset|verification|security)_(codes?|answer|stamp)|(remember|reset|activation)_digest",
    "(credit_?)?card_?(number|no)|social_security|encrypted",
  ].join("|")})(_|$)`,
);

/** What is said about a secret, as in `token_type`, is not the secret. */
const ABOUT_A_SECRET = /_(id|at|on|date|count|type|name|used|limit|length|expires|expiry)$|_tokens$/;

export function looksSecret({ name, type }: Column): boolean {
  if (["boolean", "timestamp", "date", "enum", "float"].includes(type.kind)) return false;
  const words = snakeCase(name);
  const isNumber = ["integer", "bigint", "number"].includes(type.kind);
  // Text under such a name may be the secret itself, except where the name plainly says otherwise.
  const isAbout = isNumber
    ? ABOUT_A_SECRET.test(words) || words === "tokens"
    : /_(id|at|type|name)$/.test(words);
  return SECRET.test(words) && !isAbout;
}
