import { composite, createGateway, type GatewayOptions, memory, query, serializer, t } from "serigraph";

/** A gateway that uses every option that changes what a REST document looks like. */
export function createGallery(options: GatewayOptions = {}) {
  const people = [
    { id: 1, fullName: "Ada", secret: "x", mentorId: null, studioId: 1 },
    { id: 2, fullName: "Ben", secret: "y", mentorId: 1, studioId: null },
  ];
  const prints = [
    { id: 1, state: "draft", shownOn: null, artistId: 1, size: { widthCm: 3, note: null }, grade: 1 },
    {
      id: 2,
      state: "pt-BR",
      shownOn: "2024-03-10",
      artistId: null,
      size: { widthCm: 4.5, note: "a" },
      grade: "top",
    },
  ];
  const notes = [
    { id: "a", subjectType: "Print", subjectId: 1 },
    { id: "b", subjectType: "Person", subjectId: 2 },
    { id: "c", subjectType: null, subjectId: null },
  ];
  const constant = <Value>(value: Value) => ({ from: () => value });

  const Badge = serializer("Badge", {
    rows: () => ({ isPublic: { eq: true } }),
    fields: () => ({ badgeName: t.string }),
  });
  const badges = [
    { badgeName: "gold", isPublic: true },
    { badgeName: "hidden", isPublic: false },
  ];
  const Studio = serializer("Studio", {
    source: memory([{ id: 1, streetName: "Mill Lane" }]),
    fields: (f) => ({
      id: t.id,
      streetName: t.string,
      colleagues: f.hasMany(() => Person, { foreignKey: "studioId" }),
    }),
  });
  const Person = serializer("Person", {
    source: memory(people),
    description: "Someone who prints. */ Not a comment's end.",
    links: { self: (person) => `/people/${person.id}`, home: { href: "/home" } },
    meta: { kindOfMeta: 1 },
    fields: (f) => ({
      id: t.id,
      fullName: f.attribute(t.string, { filter: true, sort: true, deprecated: "Use a name of your own." }),
      secret: f.attribute(t.string, { if: (person) => person.id === 1 }),
      bestBadge: f.attribute(
        t.nested(() => Badge),
        { from: (person) => badges[person.id - 1]! },
      ),
      shelf: f.attribute(
        t.object({ allBadges: t.array(t.nested(() => Badge)), lastSeen: t.optional(t.date) }),
        constant({ allBadges: badges }),
      ),
      mentor: f.belongsTo(() => Person, {
        foreignKey: "mentorId",
        embed: "ids",
        include: true,
        root: "person",
      }),
      studio: f.belongsTo(() => Studio, { foreignKey: "studioId", merge: true }),
      prints: f.hasMany(() => Print, {
        foreignKey: "artistId",
        linkage: "included",
        embed: "ids",
        embedNamespace: "links",
        embedInRootKey: "linked",
      }),
    }),
  });
  const Print = serializer("Print", {
    source: memory(prints),
    fields: (f) => ({
      id: t.id,
      state: f.attribute(t.enum("draft", "pt-BR"), { filter: true, sort: true }),
      shownOn: f.attribute(t.optional(t.date), { filter: true }),
      size: t.object({ widthCm: t.float, note: t.optional(t.string) }),
      grade: t.any(t.integer, t.string),
      finish: f.attribute(t.optional(t.enum("matt", "gloss")), constant(null)),
      extras: f.attribute(
        t.object({ inkCount: t.integer }, { open: true }),
        constant({ inkCount: 1, more: true }),
      ),
      price: f.attribute(t.decimal, constant("12.50")),
      pulls: f.attribute(t.bigint, constant(2n ** 60n)),
      madeAt: f.attribute(t.timestamp, constant(new Date(0))),
      proof: f.attribute(t.bytes, constant(new Uint8Array([1, 2]))),
      token: f.attribute(t.uuid, constant("123e4567-e89b-12d3-a456-426614174000")),
      anything: f.attribute(t.json, constant({ dark_mode: [1] })),
      colours: f.attribute(t.array(t.optional(t.string)), constant(["red", null])),
      point: f.attribute(
        t.custom({
          name: "Point",
          check: (value): value is number[] => Array.isArray(value),
          schema: { type: "array", items: { type: "number" }, minItems: 2 },
        }),
        constant([1, 2]),
      ),
      artist: f.belongsTo(() => Person, { foreignKey: "artistId", meta: { why: "made it" } }),
      signer: f.belongsTo(() => Signature, { foreignKey: "artistId", linkage: "never" }),
      buyer: f.belongsTo(() => Person, { foreignKey: "artistId", allow: () => false }),
    }),
  });
  const Signature = serializer("Signature", {
    source: memory(people),
    type: "people",
    fields: (f) => ({ id: t.id, initial: f.attribute(t.string, { from: (person) => person.fullName[0]! }) }),
  });
  const subject = { foreignKey: "subjectId", typeColumn: "subjectType" } as const;
  const Note = serializer("Note", {
    source: memory(notes),
    keyTransform: "underscore",
    fields: (f) => ({
      id: t.id,
      aboutWhat: f.belongsTo(() => [Print, Person], subject),
      wrapped: f.belongsTo(() => [Print, Person], { ...subject, polymorphic: true, embed: "ids" }),
    }),
  });
  const Poster = serializer("Poster", {
    source: memory(prints),
    rewrite: ({ state }) => ({ caption: `${state}!` }),
    fields: () => ({ id: t.id, state: t.string }),
  });
  const Home = composite("Home", { firstPrint: t.optional(t.nested(() => Print)), visitCount: t.integer });

  return createGateway({
    resources: [
      { serializer: Print, export: true, meta: { generatedBy: "press" }, metaKey: "aboutThis" },
      { serializer: Person, path: "staff/people", root: "someone", collection: { root: "people" } },
      {
        serializer: Person,
        path: "names",
        graphql: false,
        only: ["id", "fullName"],
        keyTransform: "camel",
        adapter: "json",
      },
      { serializer: Note, adapter: "json_api" },
      { serializer: Poster, root: false },
    ],
    queries: {
      latest: query({
        returns: Print,
        args: { skip: t.optional(t.integer) },
        resolve: ({ skip }) => prints[skip ?? 0],
      }),
      missing: query({ returns: Print, resolve: () => null }),
      home: query({ returns: Home, resolve: () => ({ firstPrint: prints[0], visitCount: 3 }) }),
      homes: query({ returns: [Home], resolve: () => [{ visitCount: 3 }] }),
    },
    ...options,
  });
}
