import type { HttpRequest, HttpResponse } from "../../http/message.js";
import { jsonResponse } from "../../http/responses.js";
import type { WriteIdHeader } from "./protocol.js";

const WRITE_ID_HEADER: WriteIdHeader = "serigraph-write-id";

/** A repeat follows its original at once, so few ids need to be kept. */
const MAX_IDS = 1000;
const MAX_ID_LENGTH = 64;

/**
 * If a reused connection closes before any of the response has come, a browser sends the request again, even
 * a POST, and does not tell the page. So the page gives each write an id, and an id is served only once.
 */
export class RecentWrites {
  readonly #ids = new Set<string>();

  /** Records the request's id, and returns a response if it has been seen before. */
  refuseRepeat(request: HttpRequest): HttpResponse | undefined {
    const id = request.header(WRITE_ID_HEADER)?.slice(0, MAX_ID_LENGTH);
    if (id === undefined) return undefined;
    if (this.#ids.has(id)) {
      const body = { detail: "This write has been received already." };
      return jsonResponse(409, "application/json", body, { [WRITE_ID_HEADER]: "repeated" });
    }
    this.#ids.add(id);
    if (this.#ids.size > MAX_IDS) this.#ids.delete(this.#ids.values().next().value!);
    return undefined;
  }
}
