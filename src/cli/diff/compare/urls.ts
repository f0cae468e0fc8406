import { parseMediaType } from "../../../http/media-type.js";

/** One form for URLs that mean the same: without the server's own origin, and with the query in order of names. */
export function normalUrl(text: string, base: string): string {
  if (!URL.canParse(text, base)) return text;
  const url = new URL(text, base);
  // The sort is stable, so the values of `ids[]` keep their order.
  url.searchParams.sort();
  const href = url.href.replace(/%5B|%5D|%2C/g, decodeURIComponent);
  return url.origin === new URL(base).origin ? href.replace(url.origin, "") : href;
}

/** Text without the server's own origin, which cannot be the same on both sides. */
export function withoutOrigin(text: string, origin: string): string {
  if (!text.includes(origin)) return text;
  if (text.startsWith(`${origin}/`) && !/\s/.test(text)) return `\0${normalUrl(text, origin)}`;
  return text.replaceAll(origin, (whole, at: number) =>
    /[\w:-]/.test(text[at + whole.length] ?? "") ? whole : "\0",
  );
}

/** Each relation of a Link header, with its URLs and their other parameters. https://www.rfc-editor.org/rfc/rfc8288 */
export function linksIn(header: string, base: string): Map<string, string> {
  const links = new Map<string, string[]>();
  const unread = header.replace(
    /<([^>]*)>((?:"(?:[^"\\]|\\.)*"|[^,"])*),?/g,
    (_, url: string, rest: string) => {
      const { parameters } = parseMediaType(rest);
      const others = [...parameters]
        .filter(([name]) => name !== "rel")
        .map(([name, value]) => `; ${name}=${value}`);
      for (const relation of (parameters.get("rel") ?? "").trim().toLowerCase().split(/\s+/))
        links.set(relation, [...(links.get(relation) ?? []), normalUrl(url, base) + others.sort().join("")]);
      return "";
    },
  );
  if (unread.trim() !== "") links.set("", [...(links.get("") ?? []), unread.trim()]);
  return new Map(Array.from(links, ([relation, urls]) => [relation, urls.sort().join(", ")]));
}
