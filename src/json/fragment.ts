import { toUtf8 } from "../util/utf8.js";

/**
 * Fixed text, such as `,"title":`, encoded once so that it can be copied eight bytes at a time.
 * The words travel as doubles, which is safe because no run of UTF-8 spells a little-endian NaN.
 */
export class Fragment {
  readonly length: number;
  /** Two words are all that most keys take. */
  readonly first: number;
  readonly second: number;
  readonly rest: number[] = [];

  constructor(text: string) {
    const bytes = toUtf8(text);
    const padded = new Uint8Array(Math.max(2, Math.ceil(bytes.length / 8)) * 8);
    padded.set(bytes);
    const view = new DataView(padded.buffer);
    this.length = bytes.length;
    this.first = view.getFloat64(0, true);
    this.second = view.getFloat64(8, true);
    for (let at = 16; at < padded.length; at += 8) this.rest.push(view.getFloat64(at, true));
  }
}

/** Puts a fragment at `at` and returns where it ends. Up to 16 bytes behind it are overwritten. */
export function putFragment(view: DataView, at: number, fragment: Fragment): number {
  const { first, second, length } = fragment;
  view.setFloat64(at, first, true);
  view.setFloat64(at + 8, second, true);
  for (let done = 16; done < length; done += 8)
    view.setFloat64(at + done, fragment.rest[(done >> 3) - 2]!, true);
  return at + length;
}

/** The start of an object member. Every member starts with a comma; see `JsonWriter.closeObject`. */
export function memberFragment(key: string, value = ""): Fragment {
  return new Fragment(`,${JSON.stringify(key)}:${value}`);
}
