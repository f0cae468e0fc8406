import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { readApp } from "../../../src/cli/import/rails/read-app.js";
import { useProjects } from "../project.js";
import { editConfig, fixture, get, importApp, lockOf, writeApp } from "./rails-app.js";

const makeProject = useProjects();

const SERIALIZER = {
  ...lockOf("0.10.12"),
  "app/serializers/work_serializer.rb":
    "class WorkSerializer < ActiveModel::Serializer\n  attributes :id, :title\nend\n",
};

const routesOf = (body: string): Record<string, string> => ({
  "config/routes.rb": `Rails.application.routes.draw do\n${body}\nend\n`,
});

const controllerOf = (actions: Record<string, string>): Record<string, string> => ({
  "app/controllers/works_controller.rb": `class WorksController < ApplicationController\n${Object.entries(
    actions,
  )
    .map(([name, body]) => `def ${name}\n${body}\nend\n`)
    .join("")}end\n`,
});

async function configOf(...layers: Record<string, string>[]): Promise<string> {
  const project = makeProject();
  await importApp(project, SERIALIZER, ...layers);
  return project.read("serigraph.config.ts").replace(/ +/g, " ");
}

describe("config/routes.rb", () => {
  it("gives the routes that Rails finds in it, in their order", async () => {
    const project = makeProject();
    writeApp(project, "routes", SERIALIZER, { "config/application.rb": "" });
    const app = await readApp(project.path("rails"), {}, { cwd: project.folder, print() {}, warn() {} });
    expect(
      app.routes.map(({ method, path, controller, action }) => `${method} /${path} ${controller}#${action}`),
    ).toEqual(fixture("routes/routes.txt").trim().split("\n"));
    expect(app.unreadRoutes).toEqual([]);
  });

  it("lists each form of an optional part, and leaves out a route that an earlier one hides", async () => {
    const config = await configOf(
      routesOf('get "(:locale)/about", to: "pages#about"\nget "about", to: "other#about"'),
    );
    expect(config).toContain('route: "GET about"');
    expect(config).toContain('route: "GET :locale/about"');
    expect(config).not.toContain("Routes of other");
  });

  it.each([
    'mount Sidekiq::Web => "/jobs"',
    "devise_for :people",
    "%w[a b].each { |name| get name }",
    "resources :works, only: ACTIONS",
    "draw :missing",
    "Shop::Engine.routes.draw { resources :carts }",
    "concern(:loop) { concerns :loop }; concerns :loop",
  ])("marks %s, which may add routes", async (statement) => {
    expect(await configOf(routesOf(statement))).toContain("TODO(rails): This may add routes");
  });
});

describe("a route", () => {
  it.each([
    ["render json: Work.all", "Work, ready"],
    ["works = Person.first.works.limit(3)\nrender json: works, status: :ok", "Work, ready"],
    ["return render json: { error: 'no' }, status: 403 if bad?\nrender json: @work", "Work, ready"],
    ["render json: Work.all, include: 'artist'", "Work, not ready: renders with include"],
    ["paginate json: Work.all", "Work, not ready: renders with paginate"],
    ["works = paginate Work.all\nrender json: works", "Work, not ready: renders with paginate"],
    ["respond_to { |f| f.html; f.json { render json: @work } }", "Work, not ready: serves HTML too"],
    ["render json: Work.pluck(:id)", "not ready: no serializer found"],
    ["render json: { works: Work.all }", "not ready: no serializer found"],
    ["render json: Person.all", "not ready: no serializer found"],
    ["bad? ? render(json: @work) : render(json: @loan)", "not ready: no serializer found"],
  ])("whose action is %j is listed as %s", async (body, state) => {
    const config = await configOf(routesOf('get "best", to: "works#best"'), controllerOf({ best: body }));
    expect(config).toContain(`route: "GET best" ${state}\n`);
  });

  it("is not ready under a constraint, or if a serializer that it leads to has a mark", async () => {
    const works = controllerOf({ index: "render json: Work.all" });
    expect(await configOf(routesOf('constraints(subdomain: "api") { resources :works }'), works)).toContain(
      "GET works not ready: has a constraint",
    );
    const config = await configOf(routesOf("resources :works"), works, {
      "app/serializers/work_serializer.rb":
        "class WorkSerializer < ActiveModel::Serializer\n  belongs_to :artist\nend",
      "app/serializers/person_serializer.rb":
        "class PersonSerializer < ActiveModel::Serializer\n  attribute(:rank) { Rank.of(object) }\nend",
    });
    expect(config).toContain("GET works not ready: marks in Person");
  });

  it("can take an adapter that a controller names", async () => {
    const project = makeProject();
    await importApp(
      project,
      SERIALIZER,
      routesOf("resources :works"),
      controllerOf({
        show: "render json: @work, adapter: :json",
        fail: "render json: @work, status: 422, adapter: ActiveModelSerializers::Adapter::JsonApi",
        other: "render json: @work, adapter: :custom",
      }),
    );
    expect(project.read("serigraph.config.ts")).toContain('adapters: ["attributes", "json", "json_api"],');
    editConfig(project, (text) => text.replace("actions: []", 'actions: ["show"], adapter: "json"'));
    expect(await get(await project.gateway(), "/works/1")).toEqual({ work: { id: 1, title: "Harbour" } });
  });

  it.each(["paginates_per 10", "max_paginates_per 50", "self.per_page = 5"])(
    "is not ready if it lists a model with %s, which is marked",
    async (statement) => {
      const config = await configOf(
        routesOf("resources :works"),
        controllerOf({ index: "render json: Work.page(params[:page])", show: "render json: @work" }),
        { "app/models/work.rb": `class Work < ApplicationRecord\n${statement}\nend` },
      );
      expect(config).toContain("TODO(rails): These models set the size of their pages.");
      expect(config).toContain(`// | ${statement}\n`);
      expect(config).toContain("GET works not ready: its model sets a page size\n");
      expect(config).toContain("GET works/:id ready\n");
    },
  );

  it.each([
    'ApiPagination.configure { |config| config.total_header = "X-Total" }',
    "ApiPagination.config.page_param = :p",
  ])("without paginate stays ready beside %s, which is marked", async (setting) => {
    const config = await configOf(
      routesOf("resources :works"),
      controllerOf({ index: "render json: Work.all" }),
      { "config/initializers/api_pagination.rb": setting },
    );
    expect(config).toContain("TODO(rails): Give the lists that use `paginate`");
    expect(config).toContain(`// | ${setting}\n`);
    expect(config).toContain("GET works ready\n");
  });

  it("is in fallbackRoutes if serve would answer it as its health check", async () => {
    expect(await configOf(routesOf('get "/health", to: "health#show"'))).toContain(
      'fallbackRoutes: ["GET health"]',
    );
    expect(await configOf(routesOf('post "/health", to: "health#create"'))).not.toContain("fallbackRoutes");
  });

  it("stays with Rails until its action is listed, and so does one that /:id would match", async () => {
    const rails = createServer((request, response) =>
      response.end(`Rails: ${request.method} ${request.url}`),
    );
    await new Promise<void>((resolve) => rails.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => {
      vi.stubEnv("RAILS_URL", undefined);
      rails.close().closeAllConnections();
    });
    vi.stubEnv("RAILS_URL", `http://127.0.0.1:${(rails.address() as AddressInfo).port}`);
    const requests = [
      "GET /works",
      "GET /works/1",
      "GET /works/best",
      "GET /works/1.csv",
      "GET /works/1/loans",
      "DELETE /works/1",
      "POST /graphql",
    ];
    const answers = async (actions: string): Promise<string[]> => {
      const project = makeProject();
      await importApp(
        project,
        SERIALIZER,
        routesOf("resources :works do\nget :best, on: :collection\nresources :loans\nend"),
        controllerOf({ show: "respond_to { |f| f.json { render json: @work }; f.csv }" }),
      );
      editConfig(project, (text) => text.replace("actions: []", `actions: [${actions}]`));
      const gateway = await project.gateway();
      return Promise.all(
        requests.map(async (request) => {
          const [method, path] = request.split(" ") as [string, string];
          return (await gateway.fetch(new Request(`http://localhost${path}`, { method }))).text();
        }),
      );
    };
    const fromRails = requests.map((request) => `Rails: ${request}`);
    expect(await answers("")).toEqual(fromRails);
    expect(await answers('"show"')).toEqual(fromRails.with(1, '{"id":1,"title":"Harbour"}'));
  });
});
