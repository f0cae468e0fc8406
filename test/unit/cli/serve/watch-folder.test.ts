import { expect, it, onTestFinished, vi } from "vitest";
import { join } from "node:path";
import { watchFolder } from "../../../../src/cli/serve/watch-folder.js";
import { useProjects } from "../../../cli/project.js";

const makeProject = useProjects();

it("a watch reports source files, in new folders too, and not data or packages", async () => {
  const project = makeProject();
  const changed: string[] = [];
  onTestFinished(watchFolder(project.folder, (path) => changed.push(path)));
  const file = join("new", "deep", "a.ts");
  for (const count of [1, 2]) {
    // A burst is reported by its last change, which would be one of those that must not count.
    for (const name of [file, "data.sqlite", "node_modules/b.js", ".c.ts"]) project.write(name, `${count}`);
    await vi.waitFor(() => expect(changed).toEqual(Array(count).fill(file)), 10_000);
  }
});
