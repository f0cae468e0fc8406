import { nodeHandler } from "serigraph/node";
import { onTestFinished } from "vitest";
import { createBlog } from "../../../examples/blog/blog.js";
import { listen } from "../../serving/sockets.js";

/** The blog example on a socket, until the test ends. */
export async function serveBlog() {
  const statements: string[] = [];
  const { gateway, db } = createBlog({
    log: ({ query }) => void (query.sql.startsWith("/* serigraph catalog */") || statements.push(query.sql)),
  });
  onTestFinished(() => db.destroy());
  const { origin } = await listen(nodeHandler(gateway));
  return { origin, statements, db };
}
