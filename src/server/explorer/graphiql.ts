import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import type { HttpResponse } from "../../http/message.js";
import { fileResponse } from "./files.js";

/** An optional peer. It is imported by this constant so that neither its types nor its 9 MB are drawn into a build. */
const GRAPHIQL_PACKAGE: string = "@graphql-yoga/render-graphiql";

interface Renderer {
  readonly renderGraphiQL: (options: object) => string;
}

const WELCOME = "# Ctrl+Space suggests fields, and Ctrl+Enter runs the operation.\n";

export function hasGraphiQL(): boolean {
  try {
    createRequire(import.meta.url).resolve(GRAPHIQL_PACKAGE);
    return true;
  } catch {
    return false;
  }
}

/** One page with everything inline. It sends its operations to the path that it was loaded from. */
export async function graphiqlPage(): Promise<HttpResponse> {
  const { renderGraphiQL } = (await import(GRAPHIQL_PACKAGE)) as Renderer;
  const html = renderGraphiQL({ title: "GraphiQL", defaultQuery: WELCOME, shouldPersistHeaders: false });
  const script = html.slice(html.indexOf("<script>") + "<script>".length, html.lastIndexOf("</script>"));
  return fileResponse("text/html", html, [
    `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`,
    // Its editor makes style elements and workers as it goes.
    "style-src 'unsafe-inline'",
    "worker-src blob:",
    "img-src data:",
    "font-src data:",
  ]);
}
