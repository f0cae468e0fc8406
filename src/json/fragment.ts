import { toUtf8 } from "./utf8.js";

/**
 * Fixed text, such as `,"title":`, encoded once so that it can be copied eight bytes at a time.
 * The words travel as doubles, which is safe because no run of UTF-8 spells a little-endian NaN.
 */
export class Fragment {
  readonly length: number;
  /** At least two, which is all that most keys take. */
  readonly words: number[] = [];

  constructor(text: string) {
    const bytes = toUtf8(text);
    const padded = new Uint8Array(Math.max(2, Math.ceil(bytes.length / 8)) * 8);
    padded.set(bytes);
    const view = new DataView(padded.buffer);
    for (let at = 0; at < padded.length; at += 8) this.words.push(view.getFloat64(at, true));
    this.length = bytes.length;
  }
}

/** The start of an object member. Every member starts with a comma; see `JsonWriter.closeObject`. */
export function memberFragment(key: string, value = ""): Fragment {
  return new Fragment(`,${JSON.stringify(key)}:${value}`);
}
