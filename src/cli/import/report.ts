import { groupBy } from "../../util/lists.js";
import { counted } from "../doctor/finding.js";
import { listUpTo } from "../terminal.js";
import { MARKER } from "./mark.js";
import { marksOf, type PlannedSerializer } from "./plan/plan.js";
import type { ImportPlan } from "./plan/plan-import.js";
import type { Obstacle } from "./plan/plan-routes.js";

const MAX_NAMED = 5;

const OBSTACLE_TEXTS: Readonly<Record<Obstacle, string>> = {
  marks: "wait for a marked place",
  options: "have render options, paging, an HTML page or a slug",
  unknown: "are reads with no serializer that could be found",
  write: "are writes, which you declare yourself",
  path: "have a constraint, or a path that cannot be declared",
};

/** How much was translated. A Ruby class counts once, with the model for which it has the most marks. */
export function coverageReport({ app, serializers, routes, marks }: ImportPlan): string[] {
  const markCount = (planned: PlannedSerializer): number => marksOf(planned).length;
  const classes = [
    ...groupBy(
      serializers.filter(({ ruby, isShared }) => ruby && !isShared),
      ({ ruby }) => ruby,
    ).values(),
  ].map((planned) => planned.toSorted((left, right) => markCount(right) - markCount(left))[0]!);
  const partly = classes.filter((each) => markCount(each) > 0);
  const withoutModel = classes.filter(({ model }) => !model).length;
  const fields = classes.flatMap((each) => each.fields).filter(isDeclared);
  const marked = fields.filter((field) => field.marks.length > 0).length;
  const plain = fields.filter(
    ({ marks, shape }) => marks.length === 0 && (shape.kind === "property" || shape.kind === "nested"),
  ).length;
  const ready = routes.all.filter(({ obstacle }) => !obstacle).length;
  const libraries = [...new Set(app.serializers.map(({ library }) => library))].map((library) =>
    library === "jsonapi" ? "jsonapi-serializer" : `ActiveModel::Serializers ${library}`,
  );
  const row = (label: string, total: number, text: string): string =>
    `  ${label.padEnd(12)}${String(total).padStart(5)}  ${text}`;
  const detail = (count: number, text: string): string[] =>
    count > 0 ? [`${String(count).padStart(25)} ${text}`] : [];
  const nearest = partly
    .filter(({ model }) => model)
    .toSorted((left, right) => markCount(left) - markCount(right));
  return [
    `Imported ${libraries.join(" and ")}.`,
    "",
    row("Serializers", classes.length, `${classes.length - partly.length} whole, ${partly.length} partly`),
    ...detail(withoutModel, "have no model with a table, so their bare names are plain fields"),
    row(
      "Fields",
      fields.length,
      `${fields.length - marked - plain} translated, ${plain > 0 ? `${plain} plain, ` : ""}${marked} marked`,
    ),
    row("Routes", routes.all.length, `${ready} ready, ${routes.all.length - ready} not ready`),
    ...Object.entries(OBSTACLE_TEXTS).flatMap(([obstacle, text]) =>
      detail(routes.all.filter((route) => route.obstacle === obstacle).length, text),
    ),
    "",
    ...(serializers.flatMap(marksOf).length + marks.length + app.unreadRoutes.length > 0
      ? [`Search for ${MARKER}. A marked field is hidden until you translate it.`]
      : []),
    ...(nearest.length > 0
      ? [
          `Least to finish: ${listUpTo(
            nearest.map((each) => `${each.name} (${leftToDo(each)})`),
            MAX_NAMED,
          )}.`,
        ]
      : []),
    "No route is switched over, because your controllers decide who sees what. The config says how to begin.",
  ];
}

/** Counts fields as the report's row does, apart from the marks that are on no such field. */
function leftToDo(planned: PlannedSerializer): string {
  const fields = planned.fields.filter((field) => isDeclared(field) && field.marks.length > 0);
  const others = marksOf(planned).length - fields.flatMap(({ marks }) => marks).length;
  return [
    ...(fields.length > 0 ? [counted(fields.length, "marked field")] : []),
    ...(others > 0 ? [`${counted(others, "mark")} on the serializer`] : []),
  ].join(" and ");
}

function isDeclared({ isInternal, isImplied }: PlannedSerializer["fields"][number]): boolean {
  return !isInternal && !isImplied;
}
