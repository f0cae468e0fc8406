// The ids that Prisma Client makes itself, each in its published shape. It exports none of its generators.

const BASE_36 = "0123456789abcdefghijklmnopqrstuvwxyz";
const CROCKFORD = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const URL_SAFE = `${BASE_36}ABCDEFGHIJKLMNOPQRSTUVWXYZ_-`;

/** By the name of the function in `@default`, which may be given a version or a length. */
export const ID_GENERATORS: Readonly<Record<string, (argument: number | undefined) => string>> = {
  uuid: (version) => (version === 7 ? uuid7() : crypto.randomUUID()),
  cuid: (version) =>
    version === 2
      ? random(BASE_36.slice(10), 1) + random(BASE_36, 23)
      : `c${timeIn(BASE_36, 8)}${random(BASE_36, 16)}`,
  ulid: () => timeIn(CROCKFORD, 10) + random(CROCKFORD, 16),
  nanoid: (length = 21) => random(URL_SAFE, length),
};

/** https://www.rfc-editor.org/rfc/rfc9562#section-5.7 */
function uuid7(): string {
  const time = Date.now().toString(16).padStart(12, "0");
  return `${time.slice(0, 8)}-${time.slice(8)}-7${crypto.randomUUID().slice(15)}`;
}

function timeIn(alphabet: string, length: number): string {
  const digits = Date.now().toString(alphabet.length).padStart(length, "0");
  return Array.from(digits, (digit) => alphabet[parseInt(digit, alphabet.length)]).join("");
}

function random(alphabet: string, length: number): string {
  return Array.from(
    crypto.getRandomValues(new Uint32Array(length)),
    (each) => alphabet[each % alphabet.length],
  ).join("");
}
