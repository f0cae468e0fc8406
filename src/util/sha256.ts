import { toHex } from "./bytes.js";
import { toUtf8 } from "./utf8.js";

/** A hex SHA-256 hash. Use it instead of `digest` where a client could exploit a collision. */
export async function sha256(text: string): Promise<string> {
  return toHex(new Uint8Array(await crypto.subtle.digest("SHA-256", toUtf8(text))));
}
