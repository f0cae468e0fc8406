import type { Dialect } from "../dialect.js";
import { type Placeholder, render } from "../sql.js";
import { sqliteCatalog } from "./catalog.js";
import { sqliteCodec } from "./codec.js";
import { SqliteCompiler } from "./compiler.js";
import { sqliteErrors } from "./errors.js";
import { sqlitePlanner } from "./planner.js";
import { sqliteSyntax } from "./syntax.js";
import { sqliteFallbacks } from "./write-fallbacks.js";

const placeholder: Placeholder = (value) => ["?", value];

export const sqlite: Dialect = {
  compile: (query, context) =>
    render(new SqliteCompiler(sqliteSyntax, context).statement(query), placeholder),
  codec: sqliteCodec,
  errors: sqliteErrors,
  catalog: sqliteCatalog,
  planner: sqlitePlanner,
  writeFallbacks: sqliteFallbacks,
  placeholder,
  maxKeys: 10_000,
  // It takes the write lock at once.
  begin: ["begin immediate"],
  snapshot: { begin: ["begin"] },
  isEmbedded: true,
  lacksDefaultValue: true,
  mayRewriteChanges: true,
};
