export { withPreparedStatements } from "./sources/sql/drivers/pg/prepared-statements.js";
export { table } from "./sources/sql/drivers/prisma/table.js";
export { sqlFilter } from "./sources/sql/drivers/prisma/user-sql.js";
export { database } from "./sources/sql/sessions/database.js";
export type { Database, DatabaseOptions } from "./sources/sql/sessions/database.js";
export type { TableOptions } from "./sources/sql/source/table-source.js";
