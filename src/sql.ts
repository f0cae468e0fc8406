export { withPreparedStatements } from "./sources/sql/drivers/pg/prepared-statements.js";
export { table } from "./sources/sql/drivers/kysely/table.js";
export { database } from "./sources/sql/sessions/database.js";
export type { Database, DatabaseOptions } from "./sources/sql/sessions/database.js";
export type { TableOptions } from "./sources/sql/source/table-source.js";

export type { SqlFilter } from "./sources/contract/row-filter.js";
export { sqlFilter } from "./sources/sql/drivers/kysely/user-sql.js";
