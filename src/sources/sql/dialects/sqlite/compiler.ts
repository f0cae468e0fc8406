import { EMPTY, type Sql } from "../sql.js";
import { Compiler } from "../standard/compiler.js";

export class SqliteCompiler extends Compiler {
  /** A transaction holds the whole database already. */
  protected override lockClause(): Sql {
    return EMPTY;
  }
}
