export { withPreparedStatements } from "./sources/sql/prepared/pool.js";
export { table, type TableOptions } from "./sources/sql/table.js";
