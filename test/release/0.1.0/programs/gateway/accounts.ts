import { createServer, type Server } from "node:http";

const PAGE_SIZE = 2;

const USERS = [
  { id: 1, full_name: "Ada", city: "Lisbon", password_digest: "not declared, so never shown" },
  { id: 2, full_name: "Ben", city: "Leeds", password_digest: "not declared, so never shown" },
  { id: 3, full_name: "Chiyo", city: "Kyoto", password_digest: "not declared, so never shown" },
];

/**
 * Stands for a service that exists already, and knows nothing of Serigraph. It lists users two to a page, with a
 * `Link` to the next, and finds many at once with `/users?ids=1,2`.
 */
export function createAccounts(log: (line: string) => void): Server {
  return createServer((request, response) => {
    log(`${request.method} ${request.url}`);
    const [path, search] = request.url!.split("?", 2);
    if (path !== "/users") return void response.writeHead(404).end();
    const query = new URLSearchParams(search);
    const ids = query.get("ids")?.split(",");
    const page = Number(query.get("page") ?? 1);
    const users = ids
      ? USERS.filter(({ id }) => ids.includes(String(id)))
      : USERS.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE);
    if (!ids && page * PAGE_SIZE < USERS.length)
      response.setHeader("Link", `</users?page=${page + 1}>; rel="next"`);
    response.setHeader("Content-Type", "application/json").end(JSON.stringify({ users }));
  });
}
