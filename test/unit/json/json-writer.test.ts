import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { LimitError } from "../../../src/errors/errors.js";
import { Fragment, memberFragment } from "../../../src/json/fragment.js";
import { JsonWriter } from "../../../src/json/json-writer.js";
import { MAX_NUMBER_BYTES, putQuotedNumber } from "../../../src/json/put-number.js";
import { putTimestamp, MAX_TIMESTAMP_BYTES } from "../../../src/json/put-timestamp.js";
import { WriterPool } from "../../../src/json/writer-pool.js";
import { anyCharacter, anyString, forAll } from "../../support/properties.js";

// A strict decoder, so that equal text means equal bytes.
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

function written(write: (out: JsonWriter) => void): string {
  const out = new JsonWriter();
  write(out);
  return decoder.decode(out.written());
}

function quotedNumber(out: JsonWriter, value: number) {
  out.position = putQuotedNumber(out.reserve(MAX_NUMBER_BYTES), out.position, value);
}

function timestamp(out: JsonWriter, time: number) {
  out.position = putTimestamp(out.reserve(MAX_TIMESTAMP_BYTES), out.position, time);
}

const expectString = (text: string) => expect(written((out) => out.string(text))).toBe(JSON.stringify(text));
const expectNumber = (value: number) =>
  expect(written((out) => out.number(value))).toBe(JSON.stringify(value));

describe("the writer equals JSON.stringify", () => {
  it("for any string, lone surrogates too", () => forAll(anyString, expectString));

  it("for any well-formed string", () => {
    forAll(fc.string({ unit: "binary", maxLength: 100, size: "max" }), expectString);
  });

  it("for each UTF-16 code unit, in a short string and in a long one", () => {
    const out = new JsonWriter();
    const wrong: number[] = [];
    for (let code = 0; code <= 0xffff; code++) {
      for (const padding of ["", "x".repeat(50 + (code % 4))]) {
        const text = padding + String.fromCharCode(code);
        out.position = 0;
        out.string(text);
        if (decoder.decode(out.written()) !== JSON.stringify(text)) wrong.push(code);
      }
    }
    expect(wrong).toEqual([]);
  });

  it("for a long plain string with one odd character anywhere in it", () => {
    const parts = fc.tuple(fc.constantFrom("a", "é", "語", "😀"), fc.nat(70), anyCharacter, fc.nat(70));
    forAll(parts, ([plain, before, odd, after]) =>
      expectString(plain.repeat(before) + odd + plain.repeat(after)),
    );
  });

  it.each(["a", "語", "😀", "\u0000", "\ud800", '"'])("for 100,000 times %j", (unit) => {
    expectString(unit.repeat(100_000));
  });

  it("for any finite number", () => {
    forAll(fc.double({ noNaN: true, noDefaultInfinity: true }), expectNumber, 3000);
    forAll(fc.oneof(fc.integer(), fc.maxSafeInteger()), expectNumber);
  });

  it("on both sides of each power of ten", () => {
    for (let power = 1; power < 1e17; power *= 10)
      [power - 1, power, power + 1].flatMap((value) => [value, -value]).forEach(expectNumber);
  });

  it("for any number with few decimals, and its neighbours", () => {
    forAll(
      fc.tuple(fc.oneof(fc.integer(), fc.nat(20_000)), fc.integer({ min: 1, max: 5 })),
      ([digits, places]) => {
        const value = digits / 10 ** places;
        [value, value * (1 + Number.EPSILON), value * (1 - Number.EPSILON)].forEach(expectNumber);
      },
    );
  });

  it.each([
    -0,
    0.1 + 0.2,
    0.0005,
    1e-7,
    1e21,
    2 ** 31,
    -(2 ** 31),
    2147483.647,
    2147483.648,
    Number.MIN_VALUE,
    -Number.MAX_VALUE,
  ])("for %d", expectNumber);

  it("for a number written as a string", () => {
    forAll(fc.maxSafeInteger(), (value) =>
      expect(written((out) => quotedNumber(out, value))).toBe(`"${value}"`),
    );
  });

  it("for any date", () => {
    const fourDigitYears = { min: new Date("-000001-12-01"), max: new Date("+010000-02-01") };
    const dates = fc.oneof(
      fc.date({ noInvalidDate: true }),
      fc.date({ noInvalidDate: true, ...fourDigitYears }),
    );
    forAll(
      dates,
      (date) => expect(written((out) => timestamp(out, date.getTime()))).toBe(JSON.stringify(date)),
      3000,
    );
  });

  it("on both sides of each midnight of a 400-year cycle, and where years gain a sign", () => {
    const midnights = Array.from({ length: 146_098 }, (_, day) => Date.UTC(1800, 0, 1 + day));
    midnights.push(
      ...["0000-01-01", "0001-01-01", "+010000-01-01"].map((day) => Date.parse(`${day}T00:00:00Z`)),
    );
    const out = new JsonWriter();
    const wrong = midnights
      .flatMap((time) => [time - 1, time])
      .filter((time) => {
        timestamp(out, time);
        return out.popText(0) !== JSON.stringify(new Date(time));
      });
    expect(wrong).toEqual([]);
  });

  it("for any JSON value, and for numbers that JSON lacks", () => {
    forAll(fc.oneof(fc.jsonValue(), fc.constantFrom(NaN, Infinity)), (value) => {
      expect(written((out) => out.value(value))).toBe(JSON.stringify(value));
    });
  });
});

describe("fragments", () => {
  it("carry any text unchanged, at any alignment", () => {
    forAll(
      fc.tuple(
        fc.nat(8),
        fc.string({ unit: fc.oneof(fc.string({ unit: "binary" }), fc.constant("\u007f")) }),
      ),
      ([indent, text]) => {
        const write = (out: JsonWriter) => {
          out.raw(" ".repeat(indent));
          out.fragment(new Fragment(text));
          out.comma();
        };
        expect(written(write)).toBe(`${" ".repeat(indent)}${text},`);
      },
    );
  });

  it("make objects and arrays of any size, whatever their keys", () => {
    forAll(
      fc.dictionary(anyString, fc.array(fc.oneof(fc.integer(), fc.boolean(), fc.constant(null)))),
      (lists) => {
        const write = (out: JsonWriter) => {
          for (const [key, list] of Object.entries(lists)) {
            out.fragment(memberFragment(key));
            const start = out.position;
            for (const element of list) {
              out.comma();
              out.value(element);
            }
            out.closeArray(start);
          }
          out.closeObject(0);
        };
        expect(written(write)).toBe(JSON.stringify(lists));
      },
      200,
    );
  });
});

describe("the buffer", () => {
  it.each<[string, (out: JsonWriter) => void]>([
    ['"plain"', (out) => out.string("plain")],
    ['"語語語語語語語語語語語語"', (out) => out.string("語".repeat(12))],
    [`"${"\\u0001".repeat(9)}"`, (out) => out.string("\u0001".repeat(9))],
    ["-0.0000012345678901234567", (out) => out.number(-0.0000012345678901234567)],
    ['"+275760-09-13T00:00:00.000Z"', (out) => timestamp(out, 8.64e15)],
    [',"published_at":', (out) => out.fragment(memberFragment("published_at"))],
    ["{}", (out) => out.closeObject(out.position)],
  ])("grows when %s falls across its end", (expected, write) => {
    for (let spare = 0; spare < 80; spare++) {
      const out = new JsonWriter();
      const filled = out.capacity - spare;
      while (out.position < filled) out.byte(0x20);
      write(out);
      expect(decoder.decode(out.written())).toBe(" ".repeat(filled) + expected);
    }
  });

  it("repeats earlier text, growing as it must", () => {
    const write = (out: JsonWriter) => {
      out.raw("ink,");
      for (let times = 0; times < 15; times++) out.repeat(0, out.position);
    };
    expect(written(write)).toBe("ink,".repeat(2 ** 15));
  });

  it("gives text back and writes over it", () => {
    const out = new JsonWriter();
    out.raw("[");
    out.string("é");
    expect(out.popText(1)).toBe('"é"');
    out.raw("]");
    expect(decoder.decode(out.written())).toBe("[]");
  });
});

describe("the byte limit", () => {
  it("counts bytes, and allows exactly that many", () => {
    const out = new JsonWriter(6);
    out.string("éé");
    expect(out.written()).toHaveLength(6);
    out.comma();
    expect(() => out.written()).toThrow(LimitError);
    expect(() => out.written()).toThrow("The response would be larger than 6 bytes (limits.responseBytes).");
  });

  it("stops a runaway response before memory grows far beyond it", () => {
    const out = new JsonWriter(100_000);
    expect(() => {
      for (let count = 0; count < 1_000_000; count++) out.string("runaway");
    }).toThrow(LimitError);
    expect(out.capacity).toBeLessThan(120_000);
  });
});

describe("the pool", () => {
  it("lends a writer again, empty, without touching bytes that a caller keeps", () => {
    const pool = new WriterPool(Infinity);
    const first = pool.acquire();
    first.string("the first");
    const kept = pool.copyAndRelease(first);
    const second = pool.acquire();
    second.string("next");
    expect(second).toBe(first);
    expect([kept, second.written()].map((bytes) => decoder.decode(bytes))).toEqual(['"the first"', '"next"']);
  });

  it("never lends a writer that is still out", () => {
    const pool = new WriterPool(Infinity);
    pool.release(pool.acquire());
    expect(pool.acquire()).not.toBe(pool.acquire());
  });
});
