/** The part of a `mysql2` packet that reads a float. */
export interface FloatReader {
  parseLengthCodedFloat(): number | null;
  readLengthCodedString(encoding: string): string | null;
}

/** An old `mysql2` adds up a float's digits itself, and gets the last one wrong. These show each way in which it does. */
const SAMPLES = ["23.675797035245914e0", "90.94787188034903e0", "1.5e30"];

export const SELECT_SAMPLES = `/* serigraph catalog */ select ${SAMPLES.join(", ")}`;

export function misreadsFloats(row: readonly unknown[]): boolean {
  return SAMPLES.some((sample, index) => row[index] !== Number(sample));
}

export function readFloatsExactly(packet: FloatReader): void {
  packet.parseLengthCodedFloat = parseExactly;
}

function parseExactly(this: FloatReader): number | null {
  const text = this.readLengthCodedString("ascii");
  return text === null ? null : Number(text);
}
