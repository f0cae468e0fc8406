import { LimitError } from "../errors/errors.js";
import { fromUtf8, utf8Target } from "../util/utf8.js";
import { Fragment, putFragment } from "./fragment.js";
import { stringifyJson } from "./long-number.js";
import { MAX_NUMBER_BYTES, putNumber } from "./put-number.js";
import { putString, maxTextBytes } from "./put-string.js";

const INITIAL_CAPACITY = 16 * 1024;
/** Word-sized stores can run past the end of the text, so the buffer keeps this many spare bytes. */
const PADDING_BYTES = 16;

const NULL = new Fragment("null");
const TRUE = new Fragment("true");
const FALSE = new Fragment("false");

/** Writes JSON as UTF-8 into one growing buffer. Moving `position` back discards text. */
export class JsonWriter {
  position = 0;
  /** The longest text of its earlier uses. The part of the buffer that was never written to takes no memory. */
  longestBefore = 0;
  private bytes = new Uint8Array(INITIAL_CAPACITY);
  private view = new DataView(this.bytes.buffer);
  utf8 = utf8Target(this.bytes);
  private limit = INITIAL_CAPACITY - PADDING_BYTES;

  constructor(readonly maxBytes = Infinity) {}

  get capacity(): number {
    return this.bytes.length;
  }

  /** What has been written. It shares the writer's memory, and is valid until the next write. */
  written(): Uint8Array {
    this.checkSize();
    return this.bytes.subarray(0, this.position);
  }

  /** Removes the text from `start` on, and returns it. */
  popText(start: number): string {
    this.checkSize();
    const text = fromUtf8(this.bytes.subarray(start, this.position));
    this.position = start;
    return text;
  }

  /**
   * Ensures capacity and returns the buffer. A caller may write several pieces to it, and set `position`
   * once.
   */
  reserve(length: number): DataView {
    if (this.position + length > this.limit) this.grow(length);
    return this.view;
  }

  byte(code: number): void {
    this.reserve(1);
    this.bytes[this.position++] = code;
  }

  comma(): void {
    this.byte(0x2c);
  }

  fragment(fragment: Fragment): void {
    this.position = putFragment(this.reserve(fragment.length), this.position, fragment);
  }

  /** Text that is JSON already. */
  raw(text: string): void {
    this.reserve(maxTextBytes(text));
    this.position += this.utf8.write(text, this.position);
  }

  /** Appends a copy of the bytes between two earlier positions. */
  repeat(start: number, end: number): void {
    this.reserve(end - start);
    this.bytes.copyWithin(this.position, start, end);
    this.position += end - start;
  }

  /**
   * Ends an object that began at `start`. Every member is written with a comma before it, and the
   * first comma becomes the brace here, so no member needs to know whether it is the first.
   */
  closeObject(start: number): void {
    this.close(start, 0x7b, 0x7d);
  }

  /** As `closeObject`, for elements. */
  closeArray(start: number): void {
    this.close(start, 0x5b, 0x5d);
  }

  null(): void {
    this.fragment(NULL);
  }

  /** The number must be finite. */
  number(value: number): void {
    this.position = putNumber(this.reserve(MAX_NUMBER_BYTES), this.position, value);
  }

  string(text: string): void {
    const end = putString(this.reserve(maxTextBytes(text)), this.utf8, this.position, text);
    if (end < 0) this.raw(JSON.stringify(text));
    else this.position = end;
  }

  /** Any value, as `JSON.stringify` returns it. */
  value(value: unknown): void {
    if (typeof value === "string") this.string(value);
    else if (typeof value === "number" && Number.isFinite(value)) this.number(value);
    else if (typeof value === "boolean") this.fragment(value ? TRUE : FALSE);
    else if (value === null || value === undefined) this.null();
    else this.raw(stringifyJson(value));
  }

  private close(start: number, opening: number, closing: number): void {
    this.reserve(2);
    if (this.position === start) this.position++;
    this.bytes[start] = opening;
    this.bytes[this.position++] = closing;
  }

  private grow(length: number): void {
    this.checkSize();
    const needed = this.position + length + PADDING_BYTES;
    const doubled = Math.min(this.bytes.length * 2, this.maxBytes + INITIAL_CAPACITY);
    const bytes = new Uint8Array(Math.max(needed, doubled));
    bytes.set(this.bytes.subarray(0, this.position));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.utf8 = utf8Target(bytes);
    this.limit = bytes.length - PADDING_BYTES;
  }

  /** Throws if more has been written than a response may hold. */
  checkSize(): void {
    if (this.position > this.maxBytes) throw responseTooLarge(this.maxBytes);
  }
}

export function responseTooLarge(maxBytes: number): LimitError {
  return new LimitError("responseBytes", `The response would be larger than ${maxBytes} bytes`);
}
