import { createGateway, type GatewayOptions, memory, mutation, RequestError, serializer, t } from "serigraph";
import type { Explorer } from "./browser.js";
import { serveExplorer } from "./server.js";

interface PaperRow {
  id: number;
  name: string;
  finish: "hot-pressed" | "rough";
  weight: number;
  in_stock: boolean;
  note: string | null;
  mill_id: number | null;
}

const Finish = t.enum({ HOT_PRESSED: "hot-pressed", ROUGH: "rough" }, { name: "Finish" });

export const OWNER = "Authorization: Bearer owner";

/** Records to filter, sort, page and write. `papers` and `restocks` are what the gateway has stored. */
export function declareShop() {
  const papers = ["Arches", "Bamboo #2 & co", "Cotton, fine", "Deckle", 'Etching "+"'].map(
    (name, index): PaperRow => ({
      id: index + 1,
      name,
      finish: index % 2 === 0 ? "rough" : "hot-pressed",
      weight: 100 * (index + 1),
      in_stock: index < 3,
      note: index === 0 ? "Keep dry" : null,
      mill_id: index < 2 ? 1 : 2,
    }),
  );
  const Mill = serializer("Mill", {
    source: memory([
      { id: 1, town: "Vosges", margin: 12 },
      { id: 2, town: "Amalfi", margin: 30 },
    ]),
    fields: (f) => ({
      id: t.id,
      town: f.attribute(t.string, { filter: true, sort: true }),
      margin: f.attribute(t.integer, { allow: ({ scope }) => scope.isOwner }),
      papers: f.hasMany(() => Paper, { foreignKey: "mill_id" }),
    }),
  });
  const Paper = serializer("Paper", {
    source: memory(papers),
    writes: { create: true, update: true, delete: ({ scope }) => scope.isOwner },
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { filter: true, sort: true, write: true }),
      finish: f.attribute(Finish, { filter: true, sort: true, write: true }),
      weight: f.attribute(t.integer, { filter: true, sort: true, write: true }),
      inStock: f.attribute(t.boolean, { from: "in_stock", filter: true, write: true }),
      note: f.attribute(t.optional(t.string), { filter: true, write: true }),
      mill: f.belongsTo(() => Mill, { foreignKey: "mill_id", write: true }),
    }),
  });
  const restocks: unknown[] = [];
  const restock = mutation({
    returns: Paper,
    args: {
      paperId: t.id,
      order: t.object({ sheetCount: t.bigint, finishes: t.array(Finish) }),
      password: t.optional(t.string),
    },
    resolve(args) {
      restocks.push(args);
      return papers[0]!;
    },
  });
  const scope = (request: Request) => {
    const given = request.headers.get("authorization");
    if (given !== null && given !== "Bearer owner") throw new RequestError("Who is that?", { status: 401 });
    return { isOwner: given !== null };
  };
  const declarations = { resources: [Paper, Mill], mutations: { restock } };
  const gateway = (options: GatewayOptions = declarations) => createGateway({ scope, ...options });
  return { Paper, Mill, papers, restocks, declarations, gateway };
}

/** Serves the shop, and opens the explorer on a fragment without its final `&v=1`. */
export async function openShop(open: (url: string) => Promise<Explorer>, fragment?: string) {
  const shop = declareShop();
  const server = await serveExplorer(shop.gateway());
  const explorer = await open(`${server.origin}/${fragment === undefined ? "" : `#${fragment}&v=1`}`);
  await explorer.text("#status");
  return { ...shop, ...server, explorer };
}
