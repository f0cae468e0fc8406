import { snakeCase } from "../../project/words.js";
import { isSecretIn } from "../plan/private-tables.js";
import { columnNamed, type Table, underEachName } from "../schema.js";

/** Better Auth keeps the tokens of password resets and magic links in these columns of `verification`. */
const VERIFICATION_COLUMNS = ["identifier", "value"];

/** Marks the columns that the names in the database show to be secrets, where the names in the code may not. */
export function withStoredSecrets(table: Table, storedNameOf: (column: string) => string): Table {
  const twin: Table = {
    ...table,
    name: table.orm!.storedName,
    columns: table.columns.map((column) => ({ ...column, name: storedNameOf(column.name) })),
    uniqueKeys: table.uniqueKeys.map((key) => key.map(storedNameOf)),
  };
  const isVerification =
    underEachName(table).some(({ name }) => /(^|_)verifications?$/.test(snakeCase(name))) &&
    VERIFICATION_COLUMNS.every((name) => columnNamed(table, name));
  // A foreign key is a secret only if the column that it points at is.
  const linked = table.foreignKeys.flatMap(({ columns }) => columns);
  const columns = table.columns.map((column, index) => {
    const isSecret =
      (isVerification && VERIFICATION_COLUMNS.includes(column.name)) ||
      isSecretIn(twin, twin.columns[index]!);
    return isSecret && !linked.includes(column.name) ? { ...column, holdsSecrets: true } : column;
  });
  return { ...table, columns };
}
