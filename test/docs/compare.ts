/** JSON is laid out anew, which keeps the order of its keys. */
export function normalize(text: string): string {
  try {
    return JSON.stringify(JSON.parse(text), null, 1);
  } catch {
    return text.trim();
  }
}

/** In what a page shows, … stands for any text. */
export function matches(real: string, shown: string): boolean {
  const parts = shown.split("…").map((part) => part.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"));
  return new RegExp(`^${parts.join("[^]*")}$`).test(real);
}
