export { table, type TableOptions } from "./sources/sql/table.js";
