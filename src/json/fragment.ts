import { toUtf8 } from "../util/utf8.js";

/**
 * Constant text, such as `,"title":`, encoded once so that it can be copied eight bytes at a time. The words
 * are copied as doubles, which is safe because no UTF-8 sequence is a little-endian NaN.
 */
export class Fragment {
  // These are only declared, so that V8 knows that they never hold anything but numbers.
  declare readonly length: number;
  /** Most keys fit in two 8-byte words. */
  declare readonly first: number;
  declare readonly second: number;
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

/** Writes a fragment at `at` and returns its end offset. Up to 16 bytes after it are overwritten. */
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
