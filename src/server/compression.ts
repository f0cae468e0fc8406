import type { Transform } from "node:stream";
import { constants, createBrotliCompress, createGzip } from "node:zlib";
import { parseAccept } from "../http/media-type.js";

/** Below this size, compression saves less than a packet. */
export const MIN_COMPRESSED_BYTES = 1024;

export type Coding = "br" | "gzip";

export function chooseCoding(acceptEncoding: string | undefined): Coding | undefined {
  for (const { type } of parseAccept(acceptEncoding)) {
    if (type === "br" || type === "gzip") return type;
    if (type === "identity") break;
  }
  return undefined;
}

/** Uses fast compression levels: the defaults take many times longer than producing the response. */
export function createCompressor(coding: Coding, isStream: boolean): Transform {
  if (coding === "gzip")
    return createGzip({ level: 3, flush: isStream ? constants.Z_SYNC_FLUSH : constants.Z_NO_FLUSH });
  const flush = isStream ? constants.BROTLI_OPERATION_FLUSH : constants.BROTLI_OPERATION_PROCESS;
  return createBrotliCompress({ flush, params: { [constants.BROTLI_PARAM_QUALITY]: 3 } });
}
