import { snakeCase } from "../../project/words.js";
import type { Column } from "../schema.js";

const SECRET = new RegExp(
  `(^|_)(${[
    "[a-z]*pass_?(word|wd|phrase|code|hash)s?(hash|salt|digest)?\\d*",
    "(user_)?pass$|pass_?(crypt|digest|enc)|(hashed|crypted)_pass|pwd?|pw_?hash|salt|otp|totp|ssn|cvv|cvc|jwt|pin$|pin_(hash|digest)",
    "[a-z]*secrets?|(access|auth|api|refresh|reset|session)?tokens?|credentials?",
    "(api|access|private|secret|signing|encryption|session|auth|license|activation)_?keys?",
    "(invite|invitation|confirm|confirmation|verification|unlock|login|reset|recovery|mfa|2fa|two_factor)_?(key|code|hash|digest)s?",
    "(master|consumer|hmac|shared|stream|unsubscribe|webhook|priv)_?key|hashed_key|key_(hash|digest)",
    "(activation|auth|authorization|access)_code|code_verifier|seed_phrase|crypted|ciphertext",
    "(recovery|backup|reset|verification|security)_(codes?|answer|stamp)|(remember|reset|activation)_digest",
    "(credit_?)?card_?(number|no)|social_security|encrypted",
  ].join("|")})(_|$)`,
);

/** Metadata about a secret, such as `token_type`, is not itself secret. */
const SECRET_METADATA = /_(id|at|on|date|count|type|name|used|limit|length|expires|expiry)$|_tokens$/;

export function looksSecret({ name, type }: Column): boolean {
  if (["boolean", "timestamp", "date", "enum", "float"].includes(type.kind)) return false;
  if (!["integer", "bigint", "number"].includes(type.kind)) return namesSecretText(name);
  const words = snakeCase(name);
  return SECRET.test(words) && !SECRET_METADATA.test(words) && words !== "tokens";
}

/** Text may be the secret itself, so fewer suffixes count as metadata. */
export function namesSecretText(name: string): boolean {
  const words = snakeCase(name);
  return SECRET.test(words) && !/_(id|at|type|name|scopes|permissions)$/.test(words);
}
