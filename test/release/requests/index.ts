import { archive } from "./archive.js";
import { blog } from "./blog.js";
import type { Requests } from "./build.js";
import { gateway } from "./gateway.js";
import { generatedProject } from "./generated-project.js";
import { hal } from "./hal.js";

/** By the name of the program. Only the recorder reads these: a recording holds its own requests. */
export const REQUESTS: Readonly<Record<string, Requests>> = {
  blog,
  gateway,
  hal,
  archive,
  "generated-project": generatedProject,
};
