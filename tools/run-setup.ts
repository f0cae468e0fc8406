// Runs the steps of setup.ts that its arguments name, for the `setup` scripts of package.json.
import { installSqlite, installTools } from "./setup.js";

const steps = process.argv.slice(2);
try {
  if (steps.includes("tools")) installTools();
  if (steps.includes("sqlite")) installSqlite({ optimized: steps.includes("--optimized") });
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
