import ts from "typescript";
import { describe, expect, it } from "vitest";
import { type Project, useProjects } from "../project.js";
import { get, importApp, lockOf, switchOver } from "./rails-app.js";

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

  it("extends its parent, unless the parent's file imports it", async () => {
    const project = await imported({
      serializer: "has_many :reviews",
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
    expect(project.read("serializers/reviewed-work.ts")).not.toContain("extends: Work,");
    await project.gateway();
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
