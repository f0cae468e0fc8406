import { type FSWatcher, readdirSync, statSync, watch } from "node:fs";
import { join, relative } from "node:path";
import { codeOf } from "../terminal.js";

const SOURCE_FILE = /\.([cm]?[jt]sx?|json|graphql|gql)$|^\.env$/;
const IGNORED = /^(\.(?!env$)|node_modules$|dist$|coverage$)/;

/** An editor's save, or a checkout, is a burst of changes. */
const DEBOUNCE_MS = 100;

/**
 * Reports changes to the source files under a folder, and returns the function that stops it. Each folder is
 * watched on its own, since Node's recursive watch would walk node_modules too.
 */
export function watchFolder(root: string, onChange: (path: string) => void): () => void {
  const watchers = new Map<string, FSWatcher>();
  let timer: NodeJS.Timeout | undefined;
  const report = (path: string): void => {
    clearTimeout(timer);
    timer = setTimeout(() => onChange(relative(root, path)), DEBOUNCE_MS);
  };
  const add = (folder: string, isNew: boolean): void => {
    const onEvent = (_: unknown, name: string | null): void => {
      if (name === null || IGNORED.test(name)) return;
      const path = join(folder, name);
      if (SOURCE_FILE.test(name)) report(path);
      else if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) add(path, true);
    };
    try {
      watchers.get(folder)?.close();
      watchers.set(
        folder,
        watch(folder, onEvent).on("error", () => watchers.delete(folder)),
      );
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        if (IGNORED.test(entry.name)) continue;
        // Python keeps its packages in a folder named .env.
        if (entry.isDirectory() && entry.name !== ".env") add(join(folder, entry.name), isNew);
        else if (isNew && SOURCE_FILE.test(entry.name)) report(join(folder, entry.name));
      }
    } catch (error) {
      // A folder that is gone already, or that the config could not read either.
      if (codeOf(error) !== "ENOENT" && codeOf(error) !== "EACCES") throw error;
    }
  };
  add(root, false);
  return () => {
    clearTimeout(timer);
    for (const watcher of watchers.values()) watcher.close();
  };
}
