// eslint-disable-next-line @typescript-eslint/unbound-method -- it is called with its string below
const method = String.prototype.charCodeAt;

/** `text.charCodeAt`. Once a loop has seen many of V8's kinds of string, it would look that method up each time. */
export function charCodeAt(text: string, index: number): number {
  return method.call(text, index);
}
