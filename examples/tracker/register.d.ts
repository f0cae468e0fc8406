import type { TrackerScope } from "./scope.js";

// Gives `scope` its type in every rule, throughout the program that tsconfig.json describes.
declare module "serigraph" {
  interface Register {
    scope: TrackerScope;
  }
}
