import { expect, it } from "vitest";
import { checkEmulatedRelations } from "../../src/sources/sql/drivers/prisma/emulated-relations.js";
import { parseSchema } from "../../src/sources/sql/drivers/prisma/schema.js";

function checkDelete(mode: string, name: string): void {
  const schema = parseSchema(`
    datasource db {
      provider     = "mysql"
      relationMode = "${mode}"
    }
    model User {
      id    Int    @id
      posts Post[]
    }
    model Post {
      id     Int  @id
      userId Int
      user   User @relation(fields: [userId], references: [id], onDelete: Restrict)
    }`);
  checkEmulatedRelations(
    schema,
    schema.models.find((model) => model.name === name)!,
  );
}

it("refuses only the delete whose relations Prisma would have kept by itself", () => {
  expect(() => checkDelete("prisma", "User")).toThrow(
    "deleting from User would skip what Prisma does for Post",
  );
  expect(() => checkDelete("prisma", "Post")).not.toThrow();
  expect(() => checkDelete("foreignKeys", "User")).not.toThrow();
});
