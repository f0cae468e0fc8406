import { SerigraphError } from "../../../../errors/errors.js";
import { relationsBetween } from "./models.js";
import type { PrismaBlock, PrismaSchema } from "./schema.js";

/** Under `relationMode = "prisma"` only the client restricts a delete, or passes it on. Ours would leave orphans. */
export function checkEmulatedRelations(
  { emulatesRelations, models }: PrismaSchema,
  model: PrismaBlock,
): void {
  // A join table is not among the models, and nothing points at it.
  if (!emulatesRelations || !models.includes(model)) return;
  const child = models.find((other) => relationsBetween(model, other).some(({ isOwnKey }) => !isOwnKey));
  if (!child) return;
  throw new SerigraphError(
    `Under \`relationMode = "prisma"\`, deleting from ${model.name} would skip what Prisma does for ${child.name}. ` +
      "Use `softDelete`, or delete with `tx.db` in a mutation of your own.",
  );
}
