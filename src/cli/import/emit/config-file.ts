import { DEFAULT_LIMITS } from "../../../engine/request/limits.js";
import { underscore } from "../../../naming/case.js";
import { groupBy } from "../../../util/lists.js";
import { bracket, fileText, importLine, indent, literal, propertyName } from "../../project/code.js";
import { CONFIG_FILE, FORMAT_MARKER, PROJECT_FORMAT } from "../../project/layout.js";
import type { ImportPlan } from "../plan/plan-import.js";
import { adapterOf, gatewayOptions } from "../plan/plan-options.js";
import type { PlannedResource, PlannedRoute } from "../plan/plan-routes.js";
import { renderedAdapters } from "../plan/renders.js";
import type { App } from "../rails/read-app.js";
import { comment, markLines } from "./comments.js";
import { importLines } from "./serializer-file.js";

/** Where `bin/rails server` listens. */
const RAILS_URL = "http://127.0.0.1:3000";
const KAMINARI_PAGE_SIZE = 25;
/** `bracket` does not count the comma after an option. */
const OPTION_DEPTH = 1.5;

export function emitConfigFile(
  { app, serializers, routes, marks }: ImportPlan,
  databasePath: string,
): string {
  const { timeZone } = app.settings;
  const shown = serializers.filter(({ ruby, isShared }) => ruby && !isShared);
  const unlisted = shown.filter((each) => !routes.resources.some(({ serializer }) => serializer === each));
  const adapters = new Set([...shown.map(({ ruby }) => adapterOf(app, ruby!)), ...renderedAdapters(app)]);
  const list = (name: string, items: readonly string[]): string[] =>
    items.length > 0 ? [bracket(`${name}: [`, items, "],", 1)] : [];
  const options = [
    `...rails(${timeZone === undefined ? "" : `{ timeZone: ${literal(timeZone)} }`}),`,
    ...marks.flatMap((mark) => markLines([mark])),
    ...Array.from(gatewayOptions(app), ([name, code]) => `${name}: ${code},`),
    "// The adapters that the application uses. To give a route another, list it here too.",
    ...list("adapters", [...adapters].map(literal)),
    ...inflectionsOption(app),
    ...pagingOption(app),
    "// Rails ignores `include`, `filter` and `sort` unless a controller reads them, and they could show more.",
    ...(adapters.has("json_api")
      ? ['// If your controllers pass them on, list "include" and "fields".']
      : []),
    "builtInParameters: [],",
    "// GraphQL would reach records that only your controllers protect.",
    "graphql: false,",
    "// Rails gets every request that is not switched over.",
    `fallback: process.env.RAILS_URL ?? ${literal(RAILS_URL)},`,
    ...(routes.fallbackRoutes.length > 0
      ? [
          "// A resource's /:id, or the health check, would answer these. Remove one when you declare its route.",
        ]
      : []),
    ...list("fallbackRoutes", routes.fallbackRoutes.map(literal)),
    ...(routes.resources.length > 0
      ? ["resources: [", ...indent(routes.resources.flatMap((each) => resourceLines(each, app))), "],"]
      : []),
    ...(unlisted.length > 0
      ? ["// These are no resource's. Listing them has them checked at start-up."]
      : []),
    ...list(
      "serializers",
      unlisted.map(({ name }) => name),
    ),
  ];
  return fileText(
    [
      `// ${FORMAT_MARKER} ${PROJECT_FORMAT}. \`serigraph import rails\` wrote these files, and they are yours to edit.`,
      `// The data comes from DATABASE_URL, if that is set in the environment or in .env: see ${databasePath}.`,
      importLine(["createGateway"], "serigraph"),
      importLine(["rails"], "serigraph/rails"),
      ...importLines(shown, CONFIG_FILE),
    ],
    [
      "// To switch a route over, add its action to `actions`. First read its controller: who may call it, and which",
      '// records it finds, in which order and pages. None of that is imported. "Ready" means that its JSON is.',
      "export default createGateway({",
      ...indent(options),
      "});",
    ],
    otherRouteLines(routes.others),
    app.unreadRoutes.flatMap((mark) => markLines([mark])),
  );
}

function inflectionsOption({ inflector: { additions } }: App): string[] {
  const irregular = Object.entries(additions.irregular).map(
    ([one, many]) => `${propertyName(one)}: ${literal(many)}`,
  );
  const members = [
    ...(irregular.length > 0 ? [bracket("irregular: {", irregular, "}", OPTION_DEPTH + 1)] : []),
    ...(additions.uncountable.length > 0
      ? [bracket("uncountable: [", additions.uncountable.map(literal), "]", OPTION_DEPTH + 1)]
      : []),
  ];
  return members.length > 0 ? [bracket("inflections: {", members, "},", 1)] : [];
}

function pagingOption({ settings: { pageSize, maxPageSize } }: App): string[] {
  if (pageSize === undefined && maxPageSize === undefined) return [];
  const size = Math.min(pageSize ?? KAMINARI_PAGE_SIZE, maxPageSize ?? Infinity);
  const most = maxPageSize === undefined ? "" : `, maxSize: ${maxPageSize}`;
  const largest = maxPageSize ?? size;
  return [
    `paging: { style: "page", size: ${size}${most} },`,
    ...(largest > DEFAULT_LIMITS.maxPageSize ? [`limits: { maxPageSize: ${largest} },`] : []),
  ];
}

function resourceLines({ serializer, path, param, routes }: PlannedResource, app: App): string[] {
  const controller = routes[0]!.controller ?? "";
  const listRoot = controller.split("/").at(-1)!;
  const hasOtherRoot =
    adapterOf(app, serializer.ruby!) === "embed" &&
    app.settings.hasListRoot &&
    listRoot !== app.inflector.plural(underscore(serializer.model!.name));
  const options = [
    `serializer: ${serializer.name}`,
    `path: ${literal(path)}`,
    ...(param ? [`param: ${literal(param)}`] : []),
    ...(hasOtherRoot ? [`collection: { root: ${literal(listRoot)} }`] : []),
    "actions: []",
  ];
  const rows = [...groupBy(routes, ({ action }) => action!)].map(([action, [first, ...rest]]) => [
    action,
    `${[first!, ...rest].map(({ method }) => method).join(", ")} ${first!.path}`,
    stateOf(first!),
  ]);
  return [comment(`Routes of ${controller}:`), ...table(rows), bracket("{", options, "},", 2)];
}

function otherRouteLines(routes: readonly PlannedRoute[]): string[] {
  if (routes.length === 0) return [];
  return [
    "// The other routes of the application. Each stays with Rails until a query or a mutation has its `route`.",
    ...[...groupBy(routes, ({ controller }) => controller)].flatMap(([controller, own]) => [
      "//",
      comment(controller === undefined ? "Without a controller:" : `Routes of ${controller}:`),
      ...table(
        own.map((route) => [
          route.action ?? "",
          `route: ${literal(`${route.method} ${route.path || "/"}`)}`,
          (route.serializer ? `${route.serializer.name}, ` : "") + stateOf(route),
        ]),
      ),
    ]),
  ];
}

function stateOf({ obstacle, state }: PlannedRoute): string {
  return obstacle ? `not ready: ${state}` : state;
}

function table(rows: readonly (readonly string[])[]): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]!.length));
  // The dash keeps an action's name from being read as a directive.
  return rows.map((row) =>
    comment(`- ${row.map((cell, column) => cell.padEnd(widthOf(column))).join("  ")}`),
  );
}
