import { readdir, readFile } from "node:fs/promises";
import { extname } from "node:path";
import type { HttpResponse } from "../../http/message.js";
import { toUtf8 } from "../../util/utf8.js";

const MEDIA_TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

const POLICY = [
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "require-trusted-types-for 'script'",
];

/** A file of the page, if there is one of that name. */
export async function pageFile(name: string): Promise<HttpResponse | undefined> {
  // Not on import, since a CommonJS bundle has no `import.meta`.
  const folder = new URL("page/", import.meta.url);
  const mediaType = MEDIA_TYPES[extname(name)];
  if (mediaType === undefined || !(await readdir(folder)).includes(name)) return undefined;
  const text = await readFile(new URL(name, folder), "utf8");
  // Modules import each other by file name, but are served through a query parameter: see explorer.ts.
  return fileResponse(mediaType, text.replace(/(?<= from "\.\/)(?=[\w-]+\.js";)/g, "?explorer="), POLICY);
}

/** The content security policy lets the page call its own origin, and load only what `allowed` lists. */
export function fileResponse(mediaType: string, text: string, allowed: readonly string[]): HttpResponse {
  const denied = ["default-src", "base-uri", "form-action", "frame-ancestors"].map(
    (name) => `${name} 'none'`,
  );
  return {
    status: 200,
    headers: {
      "content-type": `${mediaType}; charset=utf-8`,
      "content-security-policy": [...denied, "connect-src 'self'", ...allowed].join("; "),
      "x-content-type-options": "nosniff",
      "cache-control": "no-cache",
      vary: "Accept",
    },
    body: toUtf8(text),
  };
}
