import { createGateway, type GatewayOptions, memory, query, serializer, t } from "serigraph";

export const MARKUP = `<img src="x" onerror="alert(1)"></pre><b id="injected">it's</b>`;

/** Declarations that are awkward to ask for: parts, unions, arguments, odd ids and markup. */
export function declareStudio() {
  const Frame = serializer("Frame", { fields: () => ({ wood: t.string }) });
  const prints = [
    { id: "a/b.json", title: MARKUP, size: { width: 30, height: 40 }, frames: [{ wood: "ash" }] },
    { id: "dawn", title: "Dawn", size: { width: 50, height: 70 }, frames: [] },
    ...[".", "..", "#?%&"].map((id) => ({ id, title: "Odd", size: { width: 1, height: 1 }, frames: [] })),
  ];
  const Print = serializer("Print", {
    source: memory(prints),
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, { description: MARKUP }),
      size: t.object({ width: t.integer, height: t.integer }),
      frames: t.array(t.nested(() => Frame)),
    }),
  });
  const Ink = serializer("Ink", {
    source: memory([{ id: 1, title: 485 }]),
    writes: { create: true },
    fields: (f) => ({ id: t.id, title: f.attribute(t.integer, { write: true }) }),
  });
  const Like = serializer("Like", {
    source: memory([
      { id: 1, subject_type: "Print", subject_id: "dawn" },
      { id: 2, subject_type: "Ink", subject_id: 1 },
    ]),
    fields: (f) => ({
      id: t.id,
      subject: f.belongsTo(() => ({ Print, Ink }), { foreignKey: "subject_id", typeColumn: "subject_type" }),
    }),
  });
  const asked: unknown[] = [];
  const search = query({
    returns: [Print],
    args: {
      text: t.string,
      paper: t.optional(t.enum({ HOT_PRESSED: "hot-pressed", ROUGH: "rough" })),
      widths: t.optional(t.array(t.integer)),
    },
    resolve(args) {
      asked.push(args);
      return prints.filter(({ title }) => title.includes(args.text));
    },
  });
  const gateway = (options: GatewayOptions = {}) =>
    createGateway({ resources: [Print, Ink, Like], queries: { search }, ...options });
  return { Print, Ink, Like, asked, gateway };
}
