import type { Dialect } from "../dialect.js";
import { render } from "../sql.js";
import { mysqlCatalog } from "./catalog.js";
import { mysqlCodec } from "./codec.js";
import { MysqlCompiler } from "./compiler.js";
import { mysqlErrors } from "./errors.js";
import { mysqlPlanner } from "./planner.js";
import { mysqlPlaceholder } from "./quoting.js";
import { mysqlSyntax } from "./syntax.js";

export const mysql: Dialect = {
  compile: (query, context, castsOperands) =>
    render(new MysqlCompiler(mysqlSyntax, context, castsOperands).statement(query), mysqlPlaceholder),
  codec: mysqlCodec,
  errors: mysqlErrors,
  catalog: mysqlCatalog,
  planner: mysqlPlanner,
  placeholder: mysqlPlaceholder,
  maxKeys: 10_000,
  begin: ["set transaction isolation level read committed", "start transaction"],
  snapshot: {
    begin: [
      "set transaction isolation level repeatable read",
      "start transaction with consistent snapshot, read only",
    ],
  },
  // A trigger can skip a row only with an error.
  mayRewriteChanges: false,
};
