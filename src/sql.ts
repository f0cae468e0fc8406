export { withPreparedStatements } from "./sources/sql/prepared.js";
export { table, type TableOptions } from "./sources/sql/table.js";
