import type { Dialect } from "../dialect.js";
import { type Placeholder, render } from "../sql.js";
import { postgresCatalog } from "./catalog.js";
import { postgresCodec } from "./codec.js";
import { PostgresCompiler } from "./compiler.js";
import { postgresErrors } from "./errors.js";
import { postgresLocalSettings, postgresSnapshot } from "./local-settings.js";
import { postgresPlanner } from "./planner.js";
import { postgresSyntax } from "./syntax.js";
import { advisoryLock, postgresFallbacks } from "./write-fallbacks.js";

const placeholder: Placeholder = (value, position) => [`$${position}`, value];

export const postgres: Dialect = {
  compile: (query, context, castsOperands) =>
    render(new PostgresCompiler(postgresSyntax, context, castsOperands).statement(query), placeholder),
  codec: postgresCodec,
  errors: postgresErrors,
  catalog: postgresCatalog,
  planner: postgresPlanner,
  writeFallbacks: postgresFallbacks,
  advisoryLock,
  placeholder,
  maxKeys: 30_000,
  snapshot: postgresSnapshot,
  localSettings: postgresLocalSettings,
  abortsOnError: true,
  locksHideRows: true,
  mayRewriteChanges: true,
};
