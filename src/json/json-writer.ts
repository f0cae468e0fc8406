import { LimitError } from "../errors/errors.js";
import { Fragment } from "./fragment.js";
import { NUMBER_BYTES, putNumber } from "./put-number.js";
import { NATIVE_FROM_LENGTH, putPlainAscii, putUnescaped } from "./put-string.js";
import { putTimestamp, TIMESTAMP_BYTES } from "./put-timestamp.js";
import { fromUtf8, utf8Target } from "./utf8.js";

const FIRST_CAPACITY = 16 * 1024;
/** Whole words are stored past the end of what is written, so the buffer keeps this much spare. */
const SLACK = 16;
const MOST_BYTES_PER_CODE_UNIT = 3;

const NULL = new Fragment("null");
const TRUE = new Fragment("true");
const FALSE = new Fragment("false");

/** Writes JSON as UTF-8 into one growing buffer. Setting `position` back takes text away again. */
export class JsonWriter {
  position = 0;
  private bytes = new Uint8Array(FIRST_CAPACITY);
  private view = new DataView(this.bytes.buffer);
  private utf8 = utf8Target(this.bytes);
  private room = FIRST_CAPACITY - SLACK;

  constructor(readonly mostBytes = Infinity) {}

  get capacity(): number {
    return this.bytes.length;
  }

  /** What has been written. It shares the writer's memory, and is valid until the next write. */
  written(): Uint8Array {
    this.checkSize();
    return this.bytes.subarray(0, this.position);
  }

  /** What has been written, in memory of its own. */
  copy(): Uint8Array {
    this.checkSize();
    // Unlike `slice`, this does not first fill the new memory with zeros.
    return new Uint8Array(this.bytes.subarray(0, this.position));
  }

  /** Takes back the text from `start` on, and returns it. */
  takeBack(start: number): string {
    this.checkSize();
    const text = fromUtf8(this.bytes.subarray(start, this.position));
    this.position = start;
    return text;
  }

  byte(code: number): void {
    this.reserve(1);
    this.bytes[this.position++] = code;
  }

  comma(): void {
    this.byte(0x2c);
  }

  fragment({ words, length }: Fragment): void {
    this.reserve(length);
    const { view, position } = this;
    view.setFloat64(position, words[0]!, true);
    view.setFloat64(position + 8, words[1]!, true);
    for (let at = 16; at < length; at += 8) view.setFloat64(position + at, words[at >> 3]!, true);
    this.position = position + length;
  }

  /** Text that is JSON already. */
  raw(text: string): void {
    this.reserve(text.length * MOST_BYTES_PER_CODE_UNIT);
    this.position += this.utf8.write(text, this.position);
  }

  /** Writes again what stands between two earlier positions. */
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

  boolean(value: boolean): void {
    this.fragment(value ? TRUE : FALSE);
  }

  /** The number must be finite. */
  number(value: number): void {
    this.reserve(NUMBER_BYTES);
    this.position = putNumber(this.bytes, this.position, value);
  }

  /** A finite number as a string, as ids are in GraphQL and JSON:API. */
  quotedNumber(value: number): void {
    this.reserve(NUMBER_BYTES + 2);
    const { bytes } = this;
    bytes[this.position] = 0x22;
    const end = putNumber(bytes, this.position + 1, value);
    bytes[end] = 0x22;
    this.position = end + 1;
  }

  /** Milliseconds since 1970, which must be those of a valid Date. */
  timestamp(time: number): void {
    this.reserve(TIMESTAMP_BYTES);
    this.position = putTimestamp(this.bytes, this.view, this.position, time);
  }

  string(text: string): void {
    this.reserve(text.length * MOST_BYTES_PER_CODE_UNIT + 2);
    let end = text.length < NATIVE_FROM_LENGTH ? putPlainAscii(this.bytes, this.position, text) : -1;
    if (end < 0) end = putUnescaped(this.view, this.utf8, this.position, text);
    if (end < 0) this.raw(JSON.stringify(text));
    else this.position = end;
  }

  /** Any value, as `JSON.stringify` gives it. */
  value(value: unknown): void {
    if (typeof value === "string") this.string(value);
    else if (typeof value === "number" && Number.isFinite(value)) this.number(value);
    else if (typeof value === "boolean") this.boolean(value);
    else if (value === null || value === undefined) this.null();
    else this.raw(JSON.stringify(value));
  }

  private close(start: number, opening: number, closing: number): void {
    this.reserve(2);
    if (this.position === start) this.position++;
    this.bytes[start] = opening;
    this.bytes[this.position++] = closing;
  }

  private reserve(length: number): void {
    if (this.position + length > this.room) this.grow(length);
  }

  private grow(length: number): void {
    this.checkSize();
    const needed = this.position + length + SLACK;
    const doubled = Math.min(this.bytes.length * 2, this.mostBytes + FIRST_CAPACITY);
    const bytes = new Uint8Array(Math.max(needed, doubled));
    bytes.set(this.bytes.subarray(0, this.position));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.utf8 = utf8Target(bytes);
    this.room = bytes.length - SLACK;
  }

  /** Throws if more has been written than a response may hold. */
  checkSize(): void {
    if (this.position > this.mostBytes) throw responseTooLarge(this.mostBytes);
  }
}

export function responseTooLarge(mostBytes: number): LimitError {
  return new LimitError("responseBytes", `The response would be larger than ${mostBytes} bytes`);
}
