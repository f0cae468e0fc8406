import { drizzleLayer } from "../drizzle.js";

export const sourceOf = drizzleLayer({
  sqlite: "better-sqlite3",
  postgres: "node-postgres",
  mysql: "mysql2",
});
