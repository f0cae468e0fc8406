const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;
const PLAIN = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

/** A number or numeric text as plain digits, with its trailing zeros kept. Anything else returns `undefined`. */
export function decimalText(value: unknown): string | undefined {
  if (typeof value === "string" && PLAIN.test(value)) return value;
  if (typeof value !== "string" && typeof value !== "number" && typeof value !== "bigint") return undefined;
  const parts = DECIMAL.exec(String(value));
  if (!parts) return undefined;
  const [, sign, whole = "", fraction = "", exponent = "0"] = parts;
  const point = whole.length + Number(exponent);
  const digits = "0".repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, "0");
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, "") || "0";
  const after = digits.slice(Math.max(0, point));
  return (sign === "-" ? "-" : "") + (after === "" ? before : `${before}.${after}`);
}

/** Compares two results of `decimalText` exactly. */
export function compareDecimals(left: string, right: string): number {
  const [leftWhole = "", leftFraction = ""] = left.split(".");
  const [rightWhole = "", rightFraction = ""] = right.split(".");
  const scale = Math.max(leftFraction.length, rightFraction.length);
  const difference =
    BigInt(leftWhole + leftFraction.padEnd(scale, "0")) -
    BigInt(rightWhole + rightFraction.padEnd(scale, "0"));
  return Math.sign(Number(difference));
}
