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

/** A result of `decimalText` as Ruby writes it: `12.5` for `12.50`, and `12.0` for `12`. */
export function trimDecimal(text: string): string {
  const point = text.indexOf(".");
  if (point < 0) return `${text}.0`;
  let end = text.length;
  while (end > point + 2 && text[end - 1] === "0") end--;
  return text.slice(0, end);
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

/** Adds results of `decimalText` exactly. The sum has as many digits after the point as the longest of them. */
export function addDecimals(texts: readonly string[]): string {
  const scale = texts.reduce((most, text) => Math.max(most, scaleOf(text)), 0);
  return fromUnits(
    texts.reduce((sum, text) => sum + toUnits(text, scale), 0n),
    scale,
  );
}

/** Rounds half away from zero to `scale` digits, and keeps no more zeros at the end than the dividend has digits. */
export function divideDecimal(text: string, divisor: number, scale: number): string {
  const own = scaleOf(text);
  const dividend = toUnits(text, own) * 10n ** BigInt(scale);
  const by = BigInt(divisor) * 10n ** BigInt(own);
  let units = (2n * dividend + (dividend < 0n ? -by : by)) / (2n * by);
  for (; scale > own && units % 10n === 0n; scale--) units /= 10n;
  return fromUnits(units, scale);
}

function scaleOf(text: string): number {
  return text.split(".")[1]?.length ?? 0;
}

function toUnits(text: string, scale: number): bigint {
  const [whole = "", fraction = ""] = text.split(".");
  return BigInt(whole + fraction.padEnd(scale, "0"));
}

function fromUnits(units: bigint, scale: number): string {
  const digits = String(units).replace(/\d+/, (all) => all.padStart(scale + 1, "0"));
  return scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}
