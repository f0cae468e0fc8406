import { SerigraphError } from "../../../../errors/errors.js";
import type { WriteAction } from "../../../contract/mutator.js";
import type { Extension } from "./client.js";
import { propertyOf } from "./models.js";
import type { PrismaBlock } from "./schema.js";

/** The operations of Prisma's that do what one of our statements does. */
const OPERATIONS: Readonly<Record<WriteAction | "read", RegExp>> = {
  read: /^(find(Unique|First)(OrThrow)?|findMany|count|aggregate|groupBy)$/,
  create: /^(create(Many(AndReturn)?)?|upsert)$/,
  update: /^(update(Many(AndReturn)?)?|upsert)$/,
  delete: /^delete(Many)?$/,
};

/** Our statements do not pass through the client. So one that an extension would have changed is not sent. */
export function checkExtensions(
  extensions: readonly Extension[],
  model: PrismaBlock,
  action: WriteAction | "read",
): void {
  const property = propertyOf(model);
  const membersFor = (part: Readonly<Record<string, unknown>> = {}): string[] =>
    [part[property], part.$allModels].flatMap((members) => Object.keys(members ?? {}));
  for (const { name, query = {}, model: methods, result } of extensions) {
    const operation = [...Object.keys(query), ...membersFor(query), ...membersFor(methods)].find(
      (each) => each === "$allOperations" || OPERATIONS[action].test(each),
    );
    const field =
      action === "read"
        ? membersFor(result).find((each) => model.fields.some((own) => own.name === each))
        : undefined;
    if ((operation ?? field) === undefined) continue;
    const extension =
      name === undefined ? "A Prisma client extension" : `The Prisma client extension "${name}"`;
    const fix =
      action !== "read"
        ? "in `writes`"
        : operation
          ? "as `rows`, or as the `settings` of `database()`"
          : "with `from`";
    throw new SerigraphError(
      `${extension} changes \`${property}.${operation ?? field}\`, and Serigraph's SQL would skip it. ` +
        `State what it does ${fix}, and give \`table\` the client without it.`,
    );
  }
}
