import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Page, readPage, root } from "./pages.js";

/** The anchors that GitHub gives a page's headings. */
function anchorsOf({ prose }: Page): string[] {
  return [...prose.matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading!
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

export function brokenLinks(page: Page): string[] {
  const links = [...page.prose.replace(/`[^`\n]*`/g, "").matchAll(/\]\(([^)\s]+)\)/g)].map(
    ([, link]) => link!,
  );
  return links.filter((link) => {
    if (/^\w+:/.test(link)) return false;
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(page.name), path) : page.name;
    if (!existsSync(join(root, target))) return true;
    return anchor !== undefined && target.endsWith(".md") && !anchorsOf(readPage(target)).includes(anchor);
  });
}
