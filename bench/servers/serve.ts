// The process of one server. It reports its URL, and lives only as long as its parent is connected.
import { listen } from "./listen.js";
import { createServerFor, type ServedPart } from "./servers.js";

process.on("disconnect", () => process.exit());
const [part, name, schema] = process.argv.slice(2) as [ServedPart, string, string?];
process.send!(await listen(await createServerFor(part, name, schema)));
