import { toHex } from "./bytes.js";
import { toUtf8 } from "./utf8.js";

/** In hexadecimal. It serves where a client could gain by finding two texts with one `digest`. */
export async function sha256(text: string): Promise<string> {
  return toHex(new Uint8Array(await crypto.subtle.digest("SHA-256", toUtf8(text))));
}
