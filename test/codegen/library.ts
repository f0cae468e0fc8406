import { createGateway, type GatewayOptions, memory, mutation, serializer, t } from "serigraph";

const write = { write: true } as const;
const nested = { write: { nested: true } } as const;
const writes = { create: true, update: true, delete: true } as const;

/** Books with nested, polymorphic and bulk writes. Sections nest in themselves. `rows` is what is stored. */
export function createLibrary(options: GatewayOptions = {}, bookWrites: object = { bulk: true }) {
  const rows: Record<"books" | "sections" | "covers" | "notes", any[]> = {
    books: [{ id: 1, isbn: "a", fullTitle: "Inks", ownerType: "Person", ownerId: 1 }],
    sections: [
      { id: 1, bookId: 1, parentId: null, heading: "Black", state: "in-draft" },
      { id: 2, bookId: 1, parentId: null, heading: "Red", state: "in-draft" },
    ],
    covers: [],
    notes: [],
  };
  const ownerNamed = (name: string) =>
    serializer(name, { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
  const [Person, ReadingClub] = [ownerNamed("Person"), ownerNamed("ReadingClub")];
  const Cover = serializer("Cover", {
    source: memory(rows.covers),
    writes: { create: true },
    fields: (f) => ({ id: t.id, inkColor: f.attribute(t.string, write) }),
  });
  const Note = serializer("Note", {
    source: memory(rows.notes),
    writes: { update: true },
    fields: (f) => ({ id: t.id, text: f.attribute(t.string, write) }),
  });
  const State = t.enum({ DRAFT: "in-draft", DONE: "done" }, { name: "State" });
  const Section: any = serializer("Section", {
    source: memory(rows.sections),
    writes,
    fields: (f): any => ({
      id: t.id,
      heading: f.attribute(t.string, write),
      state: f.attribute(State, { write: { on: ["create"], default: () => "in-draft" as const } }),
      book: f.belongsTo(() => Book, { foreignKey: "bookId", ...write }),
      subSections: f.hasMany(() => Section, { foreignKey: "parentId", ...nested }),
    }),
  });
  const Book: any = serializer("Book", {
    source: memory(rows.books),
    writes: { ...writes, upsertBy: ["isbn"], ...bookWrites },
    fields: (f): any => ({
      id: t.id,
      isbn: f.attribute(t.string, { write: { on: ["create"] } }),
      fullTitle: f.attribute(t.string, write),
      owner: f.belongsTo(() => ({ Person, Club: ReadingClub }), {
        foreignKey: "ownerId",
        typeColumn: "ownerType",
        ...write,
      }),
      sections: f.hasMany(() => Section, { foreignKey: "bookId", ...nested }),
      cover: f.hasOne(() => Cover, { foreignKey: "bookId", ...nested }),
      notes: f.hasMany(() => Note, { foreignKey: "bookId", ...nested }),
    }),
  });
  const touch = mutation({ returns: Book, args: {}, resolve: () => rows.books[0] });
  return { rows, gateway: createGateway({ resources: [Book], mutations: { touch }, ...options }) };
}
