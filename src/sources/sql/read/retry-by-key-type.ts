import type { Members } from "../../../util/objects.js";
import { keyParts } from "../../contract/key.js";

/** Reads keys of which the database refused some. One that its column cannot hold matches nothing. */
export async function retryByKeyType(
  keys: readonly unknown[],
  width: number,
  read: (keys: readonly unknown[]) => Promise<Members[][]>,
): Promise<Members[][]> {
  const types = keys.map((key) => keyParts(key, width).map(narrowestType).join());
  const groups = keys.map((): Members[] => []);
  const distinct = new Set(types);
  if (distinct.size === 1) {
    // If it fails with no keys too, a row rule or a join is at fault, and that must not pass for "none found".
    await read([]);
    return groups;
  }
  for (const type of distinct) {
    const indexes = [...types.keys()].filter((index) => types[index] === type);
    const found = await read(indexes.map((index) => keys[index]));
    found.forEach((rows, at) => (groups[indexes[at]!] = rows));
  }
  return groups;
}

/** Keys with the same one suit the same column types. */
function narrowestType(key: unknown): string {
  const text = String(key);
  if (/^-?\d+$/.test(text))
    return String([16, 32, 64].find((bits) => BigInt.asIntN(bits, BigInt(text)) === BigInt(text)));
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text) ? "uuid" : "text";
}
