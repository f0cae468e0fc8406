import { isSecretValue } from "../init/introspect/secret-values.js";
import { namesSecretText } from "../init/plan/secrets.js";
import { snakeCase } from "../project/words.js";
import { percentDecode, type ReplayRequest } from "./request.js";

export const HIDDEN = "[hidden]";

/** Beyond the names of secret columns, those that HTTP has. */
const CREDENTIAL_NAME =
  /(?:^|_)(?:authorization|auth|bearer|cookies?|session|sessionid|sid|signature|sig|csrf|xsrf|nonce|hmac|ticket)(?:_|$)|token$/;
/** In a record these are usually harmless, but in a URL they are an API key and OAuth's grant. */
const CREDENTIAL_PARAMETER = /^(?:key|code|state|client)$/i;

/** The values of any other request header are taken for credentials. */
const PLAIN_HEADER =
  /^(?:accept.*|content-.*|sec-.*|user-agent|host|origin|referer|cache-control|pragma|connection|priority|x-requested-with|x-forwarded-.*)$/;

/** Shorter values would be found in unrelated text. */
const MIN_SECRET_LENGTH = 4;

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const JWT = /\beyJ[\w-]+\.[\w-]+(?:\.[\w-]*)*/g;
const USERINFO = /(\/\/)[^\s/?#"]+@/g;
const PARAMETER = /(?<=^|[?&;#\s])([\w%.[\]-]{1,200})=([^&\s#"<>]+)/g;
const SCHEME = /\b(Bearer|Basic) +(?=[\w.~+/=-]*[\d_=-])[\w.~+/=-]+/g;
const JSON_MEMBER = /"([\w-]{1,60})"\s*:\s*"((?:[^"\\]|\\.)+)"/g;
const FORM_PART = /; name="([^"]{1,200})"\r\n\r\n(.+)/g;

export function namesCredential(name: string): boolean {
  return namesSecretText(name) || CREDENTIAL_NAME.test(snakeCase(name));
}

function namesCredentialParameter(name: string): boolean {
  const decoded = percentDecode(name);
  return CREDENTIAL_PARAMETER.test(decoded) || decoded.split(/[[\]]+/).some(namesCredential);
}

export function isUuid(text: string): boolean {
  return UUID.test(text);
}

/** A path has slashes too, but it starts with one or has whole words between them. */
function isBase64(run: string): boolean {
  return /[+=]/.test(run) || !/^\/|(?:^|\/)[a-z_-]{3,}\//.test(run);
}

/** Random text changes between digits, capitals and small letters far more often than words or slugs do. */
function looksRandom(run: string): boolean {
  if (isUuid(run)) return false;
  if (/(?!\d{24})[\da-f]{24}/i.test(run)) return true;
  const changes =
    run.match(/[a-z](?=\d|[A-Z](?![a-z]{3}))|[A-Z](?=\d|[A-Z][a-z])|\d(?=[A-Za-z])/g)?.length ?? 0;
  return changes >= 3 && changes * 8 >= run.length;
}

export function withoutUserinfo(text: string): string {
  return text.replace(USERINFO, `$1${HIDDEN}@`);
}

/** Replaces control characters, and the invisible ones that reorder or break a line, with their escapes. */
export function printable(text: string): string {
  return text
    .toWellFormed()
    .replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`);
}

/** Hides what looks like a credential, and whatever one request's credentials were, in case a server repeats them. */
export class Redactor {
  readonly #secrets: string[];

  /** `headers` are any further ones that the request or its responses had. */
  constructor(request: ReplayRequest, headers: Iterable<readonly [string, string]>) {
    const found = [...request.headers, ...headers].flatMap(([name, value]) => secretsInHeader(name, value));
    for (const text of [request.target, request.body?.toString() ?? ""])
      for (const pattern of [PARAMETER, JSON_MEMBER, FORM_PART])
        for (const [, name = "", value = ""] of text.matchAll(pattern))
          if (namesCredentialParameter(name)) found.push(value, value.replaceAll("+", " "));
    this.#secrets = [
      ...new Set(
        found.flatMap((each) => [each, percentDecode(each), encodeURIComponent(each.toWellFormed())]),
      ),
    ]
      .filter((each) => each.length >= MIN_SECRET_LENGTH)
      .sort((one, other) => other.length - one.length);
  }

  /** Call it before text is shortened, since part of a secret is not recognized. */
  redact(text: string): string {
    if (isSecretValue(text)) return HIDDEN;
    return withoutUserinfo(this.#secrets.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text))
      .replace(PARAMETER, (whole, name: string, value: string) =>
        namesCredentialParameter(name) || this.#hidesInside(value) ? `${name}=${HIDDEN}` : whole,
      )
      .replace(SCHEME, `$1 ${HIDDEN}`)
      .replace(JWT, HIDDEN)
      .replace(/(?<=\/([\w-]{1,60})\/)(?=[\w-]*\d)[\w-]{8,}/g, (segment, parent: string) =>
        namesCredential(parent) ? HIDDEN : segment,
      )
      .replace(/[\w+/-]{16,}={0,2}/g, (run) => (isBase64(run) && looksRandom(run) ? HIDDEN : run))
      .replace(/(?<!%[\dA-F]?)[\w-]{16,}|(?<=%[\dA-F]{2})[\w-]{16,}/g, (run) =>
        looksRandom(run) ? HIDDEN : run,
      );
  }

  /** A parameter such as `return_to` holds another URL, escaped. */
  #hidesInside(value: string): boolean {
    const decoded = percentDecode(value);
    return (
      (decoded !== value || value.includes("?")) && value.length < 2000 && this.redact(decoded) !== decoded
    );
  }
}

function secretsInHeader(name: string, bytes: string): string[] {
  if (PLAIN_HEADER.test(name)) return [];
  const value = Buffer.from(bytes, "latin1").toString();
  if (name === "set-cookie")
    return Array.from(value.matchAll(/(?:^|, )[^=;, ]+=([^;]+)/g), (match) => match[1]!);
  const pairs = Array.from(value.matchAll(/[\w-]=(?!=)"?([^;,"\s]+)/g), (match) => match[1]!);
  const [, scheme = "", token = ""] = /^(\w+) +(\S+)$/.exec(value) ?? [];
  const basic = scheme.toLowerCase() === "basic" ? Buffer.from(token, "base64").toString() : "";
  // An API key is sent as the user's name, with no password.
  const password = basic.slice(basic.indexOf(":") + 1) || basic.slice(0, -1);
  return [value, token, basic, password, ...pairs];
}
