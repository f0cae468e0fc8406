export { withPreparedStatements } from "./sources/sql/drivers/pg/prepared-statements.js";
export { table, type TableOptions } from "./sources/sql/drivers/kysely/table.js";
