import ts from "typescript";
import { describe, expect, it } from "vitest";
import { type Project, useProjects } from "../project.js";
import { editConfig, get, importApp, lockOf, switchOver } from "./rails-app.js";

const makeProject = useProjects();

interface Ruby {
  /** The body of `WorkSerializer`, after `attributes :id`. */
  readonly serializer: string;
  /** More for the body of `Work`. */
  readonly model?: string;
  readonly version?: string;
  readonly files?: Record<string, string>;
}

async function imported({ serializer, model = "", version = "0.10.12", files = {} }: Ruby): Promise<Project> {
  const project = makeProject();
  await importApp(project, {
    ...lockOf(version),
    "config/routes.rb": "Rails.application.routes.draw { resources :works, only: :show }",
    "app/controllers/works_controller.rb": "class WorksController; def show = render(json: @work); end",
    "app/serializers/work_serializer.rb": `class WorkSerializer < ActiveModel::Serializer\n  attributes :id\n${serializer}\nend\n`,
    "app/serializers/review_serializer.rb":
      "class ReviewSerializer < ActiveModel::Serializer\n  attributes :id\nend\n",
    "lib/work.rb": `Work.class_eval do\n${model}\nend\n`,
    ...files,
  });
  return project;
}

/** The lines of each field that has a mark, by name. */
function markedFields(project: Project): Record<string, string> {
  const entries = project.read("serializers/work.ts").matchAll(/((?: {4}\/\/.*\n)+) {4}"?([\w?]+)"?: /g);
  return Object.fromEntries(Array.from(entries, ([, lines, name]) => [name!, lines!]));
}

describe("a field without an exact translation", () => {
  it("has the Ruby and its place beside it, and is hidden", async () => {
    const project = await imported({
      serializer: "  attribute :price, if: :buyer?\n\n  def buyer?\n    scope == object.buyer\n  end",
    });
    expect(project.read("serializers/work.ts")).toContain(
      [
        "    // TODO(rails): Its condition: `scope` comes from the controller.",
        "    //   at app/serializers/work_serializer.rb:3",
        "    //   | attribute :price, if: :buyer?",
        "    //   at app/serializers/work_serializer.rb:5",
        "    //   | def buyer?",
        "    //   |   scope == object.buyer",
        "    //   | end",
        "    price: f.attribute(t.optional(t.decimal), { allow: () => false }),",
      ].join("\n"),
    );
    expect(project.read("serigraph.config.ts")).toContain("not ready: marks in Work");
    expect(await get(await switchOver(project), "/works/1")).toEqual({ id: 1 });
  });

  it("is any whose value could differ from what Ruby gives", async () => {
    const cases = {
      symbol: "object.status == :sold",
      tried: "object.buyer.try(:id).to_s",
      operand: "object.framed && object.title",
      decimal: "object.price.to_s",
      time: '"at #{object.created_at}"',
      upper: "object.title.upcase",
      record: "object.artist",
      other_label: "object.artist.label",
      limited: "object.reviews.limit(1).count",
      counted: "object.artist.works.size",
      number: "object.views?",
      safe: "object.price&.nil?",
      loop: "object.one",
      steps: "title = object.title; title",
      argument: "object.title(:short)",
      negated: "object.reviews.where.not(stars: 1).count",
      cast: 'object.reviews.where(stars: "5").count',
    };
    const project = await imported({
      serializer: Object.entries(cases)
        .map(([name, code]) => `attribute(:${name}) { ${code} }`)
        .join("\n"),
      model: "def one = two\ndef two = one",
    });
    expect(Object.keys(markedFields(project))).toEqual(Object.keys(cases));
    expect(await get(await switchOver(project), "/works/1")).toEqual({ id: 1 });
  });

  it("is any column whose reader the model changes", async () => {
    const model = {
      title: "def title = super.strip",
      details: "serialize :details, JSON",
      price: "attribute :price, :money",
      views: "encrypts :views",
      made_on: "%i[made_on].each { |name| define_method(name) { nil } }",
      status: "enum :status, Statuses.all",
      framed: "after_find { self.framed ||= false }",
      created_at: "if ENV['X']\n def created_at = nil\n end",
    };
    const project = await imported({
      serializer: `attributes ${Object.keys(model)
        .map((name) => `:${name}`)
        .join(", ")}, :artist_id`,
      model: `${Object.values(model).join("\n")}\nvalidates :artist_id, presence: true`,
    });
    const marked = markedFields(project);
    for (const [name, code] of Object.entries(model))
      expect(marked[name]).toContain(code.split("\n").at(-2)?.trim() ?? code);
    expect(await get(await switchOver(project), "/works/1")).toEqual({ id: 1, artist_id: 1 });
  });

  it("is any association whose records or serializer are not certain", async () => {
    const model = {
      recent: 'has_many :recent, -> { where("id > 1") }, class_name: "Review"',
      mine: 'has_many :mine, ->(work) { where(work: work) }, class_name: "Review"',
      by_time: 'has_many :by_time, -> { order(:deleted_at) }, class_name: "Review"',
      all_reviews: 'has_many :all_reviews, -> { unscope(:where) }, class_name: "Review"',
      artist_notes: "has_many :artist_notes, through: :artist, source: :notes",
      ghosts: "has_many :ghosts",
      loans: "",
    };
    const project = await imported({
      serializer: Object.keys(model)
        .map((name) => `has_many :${name}`)
        .join("\n"),
      model: Object.values(model).join("\n"),
    });
    expect(Object.keys(markedFields(project))).toEqual(Object.keys(model));
    expect(markedFields(project).loans).toContain("Loan has no serializer, so Rails shows its `as_json`.");
  });

  it("keeps the column or the association of its name, and the serializer that it names", async () => {
    const project = await imported({
      serializer: [
        "attributes :made_on",
        "has_many :recent",
        "has_many :reviews",
        "has_many :related, serializer: ReviewSerializer",
        "def made_on = object.made_on.to_fs(:long)",
        "def reviews = object.reviews.visible_to(scope)",
        "def id = object.hashid",
      ].join("\n"),
      model: 'has_many :recent, -> { where("id > 1") }, class_name: "Review"',
    });
    expect(project.read("serializers/work.ts").match(/^ {4}\w.*/gm)).toEqual([
      '    id: f.attribute(t.id, { from: () => "", allow: () => false }),',
      "    made_on: f.attribute(t.optional(t.date), { allow: () => false }),",
      '    recent: f.hasMany(() => Review, { foreignKey: "work_id", allow: () => false }),',
      '    reviews: f.hasMany(() => Review, { foreignKey: "work_id", allow: () => false }),',
      "    related: f.hasMany(() => Review, { from: () => [], allow: () => false }),",
    ]);
    expect(await get(await switchOver(project), "/works/1")).toEqual({});
  });

  it.each([
    ["0.8.4", { work: { id: 1 } }],
    ["unknown", { id: 1 }],
    ["0.10.12", { id: 1, title: "Harbour" }],
  ])("is one with include_title? unless version %s would ignore that", async (version, body) => {
    const project = await imported({
      serializer: "attributes :title\ndef include_title? = scope.admin?",
      version,
    });
    expect(await get(await switchOver(project), "/works/1")).toEqual(body);
  });
});

describe("a serializer", () => {
  it.each<[string, Ruby]>([
    ["an unknown macro", { serializer: "attributes :title\nstaff_only :title" }],
    ["a module of a gem", { serializer: "attributes :title\ninclude Redaction" }],
    ["a declaration under a condition", { serializer: "attributes :title if ENV['TITLES']" }],
    ["its own attributes", { serializer: "attributes :title\ndef attributes(*) = super.except(:title)" }],
    [
      "another record",
      { serializer: "attributes :title\ndef initialize(work, options)\nsuper(work.redacted, options)\nend" },
    ],
    [
      "0.9's filter",
      { serializer: "root false\nattributes :title\ndef filter(keys) = keys - [:title]", version: "0.9.12" },
    ],
  ])("with %s shows no field", async (_, ruby) => {
    const project = await imported(ruby);
    expect(project.read("serializers/work.ts")).toContain("may change or hide any field");
    expect(await get(await switchOver(project), "/works/1")).toEqual({});
  });

  it("is marked where a key transform would spell a key in another way than Rails", async () => {
    const project = await imported({
      serializer: "attribute(:own_api_key) { 1 }\nattribute(:api_key) { 2 }",
      files: { "config/initializers/ams.rb": "ActiveModelSerializers.config.key_transform = :camel_lower" },
    });
    expect(markedFields(project).own_api_key).toContain(
      'Rails writes the key "ownAPIKey", and Serigraph "ownApiKey".',
    );
    expect(await get(await switchOver(project), "/works/1")).toEqual({ id: 1, apiKey: 2 });
  });

  it("shows no record under a default scope that has no translation", async () => {
    const project = await imported({
      serializer: "",
      model: "default_scope { where(artist_id: Current.person_id) }",
    });
    expect(project.read("serializers/work.ts")).toContain("Current.person_id) }\n  rows: () => false,");
    expect(await get(await switchOver(project), "/works/1")).toMatchObject({ status: 404 });
  });

  it("is marked where a subclass of its model has a serializer or a method of its own", async () => {
    const venue = "class VenueSerializer < ActiveModel::Serializer\n  attributes :name\nend\n";
    const project = await imported({
      serializer: "",
      files: {
        "app/serializers/venues.rb": `${venue}class MuseumSerializer < VenueSerializer\nend`,
        "app/models/museum.rb": "class Museum < Venue\n  def name = 'closed'\nend",
      },
    });
    expect(project.read("serializers/venue.ts")).toContain("Declare them in `subtypes`.");
    expect(project.read("serializers/venue.ts")).toContain("The subclass Museum has its own `name`.");
  });

  it("keeps the default scope of the Discard gem, unless the model has its own `kept`", async () => {
    const discard = "include Discard::Model\nself.discard_column = :made_on\ndefault_scope { kept }\n";
    const usual = await imported({ serializer: "", model: discard });
    expect(usual.read("serializers/work.ts")).toContain("rows: () => ({ made_on: { isNull: true } }),");
    const own = await imported({ serializer: "", model: `${discard}def self.kept = none` });
    expect(own.read("serializers/work.ts")).toContain("rows: () => false,");
  });

  it("extends its parent, in the parent's file if that leads back to it", async () => {
    const project = await imported({
      serializer: "has_many :reviews\nattribute(:by) { object.artist.name }",
      files: {
        "app/serializers/more.rb": [
          "class LongWorkSerializer < WorkSerializer\n  belongs_to :artist, serializer: ArtistSerializer\nend",
          "class ArtistSerializer < ActiveModel::Serializer\n  attributes :name\nend",
          "class ReviewSerializer\n  belongs_to :work, serializer: ReviewedWorkSerializer\nend",
          "class ReviewedWorkSerializer < WorkSerializer\nend",
        ].join("\n"),
      },
    });
    expect(project.read("serializers/long-work.ts")).toContain("extends: Work,");
    expect(project.read("serializers/long-work.ts")).not.toContain("by:");
    expect(project.read("serializers/work.ts")).toContain('serializer("ReviewedWork", {\n  extends: Work,');
    await project.gateway();
  });

  it("inherits the marks of a base class, which has them once", async () => {
    const project = await imported({
      serializer: "",
      files: {
        "app/serializers/base.rb": "class BaseSerializer < ActiveModel::Serializer\n  redact :title\nend",
        "app/serializers/work_serializer.rb":
          "class WorkSerializer < BaseSerializer\n  attributes :title\nend",
      },
    });
    const marked = project.files("serializers").filter((name) => project.read(name).includes("redact"));
    expect(marked).toHaveLength(1);
    expect(project.read("serigraph.config.ts")).toContain("not ready: marks in Work");
    expect(await get(await switchOver(project), "/works/1")).toEqual({});
  });
});

describe("a serializer that is not named after a model", () => {
  const named = (bodies: Record<string, string>): Record<string, string> => ({
    "app/serializers/more.rb": Object.entries(bodies)
      .map(([name, body]) => `class ${name}Serializer < ActiveModel::Serializer\n${body}\nend\n`)
      .join(""),
  });

  it("has one mark and plain fields, and still hides what Ruby might", async () => {
    const search = [
      "attributes :query, :context, :total, :kind, :took",
      "attribute :debug, if: -> { scope.admin? }",
      "has_many :hits, key: :results, serializer: ReviewSerializer",
      "def total = object.count",
      "def kind = 'search'",
      "def took = object.took.round",
    ];
    const project = await imported({ serializer: "", files: named({ Search: search.join("\n") }) });
    expect(project.read("serializers/search.ts").match(/(?<=TODO\(rails\): )\w+ \w+/g)).toEqual([
      "No model",
      "Its value",
      "Its condition",
    ]);
    const found =
      '{ query: "ink", context: null, count: 1, took: 2, debug: 3, hits: [{ id: 1, deleted_at: null }] }';
    editConfig(project, (text) =>
      text
        .replace("{ createGateway }", "{ createGateway, query }")
        .replace(
          "graphql: false,",
          `$& queries: { search: query({ returns: Search, resolve: () => (${found}) }) },`,
        ),
    );
    expect(await get(await project.gateway(), "/search")).toEqual({
      query: "ink",
      context: null,
      total: 1,
      kind: "search",
      results: [{ id: 1 }],
    });
  });

  it("gets the model that its name or a controller shows, if that has all its bare names", async () => {
    const project = await imported({
      serializer: "",
      files: {
        ...named({
          WorkPreview: "attributes :title",
          BasicLoan: "attributes :work_id",
          Rating: "attributes :stars",
          Place: "attributes :name",
          WorkSummary: "attributes :title, :total",
          Caption: "attributes :title, :made_on",
          Label: "attributes :name",
        }),
        "app/controllers/pages_controller.rb": [
          "class PagesController",
          "def a = render_cached(json: closed? ? [] : Work.first.reviews, each_serializer: RatingSerializer)",
          "def b = render(plain: PlaceSerializer.new(Venue.first).to_json)",
          "def c = render(plain: LabelSerializer.new(Work.first).to_json)",
          "end",
        ].join("\n"),
      },
    });
    const originOf = (name: string): string | undefined =>
      /(?<=table\(db, ")\w+|Only \w+/.exec(project.read(`serializers/${name}.ts`))?.[0];
    expect(
      ["work-preview", "basic-loan", "rating", "place", "work-summary", "caption", "label"].map(originOf),
    ).toEqual(["works", "loans", "reviews", "venues", undefined, "Only Work", undefined]);
  });
});

describe("the application's text", () => {
  it("stays text in comments, names and strings", async () => {
    const project = await imported({
      serializer: [
        'attribute(:a) { run("\u2028globalThis.hit = 1 */ \u202e \u001b[2J") }',
        "attribute(:b) do\n@ts-ignore\nend",
        String.raw`attribute(:"c\": 1, d") { "\u2028 \" \\ ${"${1}`"}" }`,
        "attribute(:__proto__) { 1 }",
      ].join("\n"),
    });
    const text = project.read("serializers/work.ts");
    expect(text).not.toMatch(/[^\n -~]|\/\/\s*@ts-/);
    expect(ts.transpile(text, { removeComments: true })).not.toContain("globalThis");
    expect(await get(await switchOver(project), "/works/1")).toEqual({
      id: 1,
      'c": 1, d': '\u2028 " \\ ${1}`',
    });
  });
});

describe("a setting that changes responses", () => {
  it.each([
    "ActiveModelSerializers.config.adapter = MyAdapter",
    "ActiveModelSerializers.config.jsonapi_include_toplevel_object = true",
    "ActiveModelSerializers.config.key_transform = :dash if ENV['DASH']",
    "ActiveSupport::JSON::Encoding.time_precision = 0",
    "Rails.application.config.time_zone = ENV['ZONE']",
    "Rails.application.config.time_zone = 'Atlantis'",
  ])("is marked, and no route is ready: %s", async (line) => {
    const project = await imported({ serializer: "", files: { "config/initializers/json.rb": line } });
    expect(project.read("serigraph.config.ts")).toContain(`  //   | ${line.split(" if ")[0]}\n`);
    expect(project.read("serigraph.config.ts")).toContain("not ready: marks in this file");
  });
});
