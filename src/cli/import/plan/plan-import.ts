import { columnNamed } from "../../init/schema.js";
import type { Mark } from "../mark.js";
import { namespaceOf } from "../rails/inflections.js";
import { pageSizeMarks } from "../rails/paging.js";
import type { App } from "../rails/read-app.js";
import type { RubySerializer } from "../rails/serializers.js";
import { Lookup } from "./lookup.js";
import { type Condition, type PlannedSerializer, reachableFrom, targetsOf } from "./plan.js";
import type { Planning } from "./plan-association.js";
import { FieldPlanner, freeName } from "./plan-fields.js";
import { adapterOf, planOptions } from "./plan-options.js";
import { planRoutes, type RoutePlan } from "./plan-routes.js";
import { Registry } from "./registry.js";
import { Renders } from "./renders.js";

export interface ImportPlan {
  readonly app: App;
  readonly serializers: readonly PlannedSerializer[];
  /** What each could extend: its Ruby superclass, over the same model or without fields. */
  readonly parents: ReadonlyMap<PlannedSerializer, PlannedSerializer | undefined>;
  readonly routes: RoutePlan;
  /** Those about the whole application. */
  readonly marks: readonly Mark[];
}

export function planImport(app: App): ImportPlan {
  const lookup = new Lookup(app);
  const registry = new Registry(app, lookup);
  const planning = { app, lookup, registry };
  let done = 0;
  const planPending = (): void => {
    while (done < registry.all.length) planSerializer(planning, registry.all[done++]!);
  };

  for (const ruby of app.serializers)
    if (lookup.modelOf(ruby) && !isBase(planning, ruby, true)) registry.of(ruby, lookup.modelOf(ruby));
  const finder = new Renders(app, lookup);
  const renders = app.routes.map((route) => [route, finder.of(route)] as const);
  for (const [, render] of renders) if (render?.model) registry.of(render.serializer, render.model);
  for (const [ruby, model] of finder.pairs()) if (!lookup.modelOf(ruby)) registry.of(ruby, model);
  planPending();
  // By now, associations and controllers have given a model to each serializer that can get one.
  const anyOf = (ruby: RubySerializer): PlannedSerializer =>
    registry.all.find((each) => each.ruby === ruby) ?? registry.of(ruby, undefined);
  const rendered = new Map(
    renders.map(([route, render]) => [
      route,
      render && {
        ...render,
        serializer: render.model
          ? registry.of(render.serializer, render.model)
          : onlyOf(registry, render.serializer),
      },
    ]),
  );
  for (const ruby of app.serializers) if (!isBase(planning, ruby, false)) anyOf(ruby);
  // The loop also reaches those that it adds.
  for (const { ruby, fields } of registry.all) {
    const parent = ruby && lookup.parentOf(ruby);
    if (parent && !hasFields(parent) && parent.unread.length > 0)
      registry.of(parent, undefined).isShared = true;
    planPending();
    for (const { shape } of fields)
      if (shape.kind === "nested") shape.targets.push(onlyOf(registry, shape.ruby));
  }
  registry.all.forEach(declareEnumsOfRules);

  const parentOf = ({ ruby, model }: PlannedSerializer): PlannedSerializer | undefined => {
    const parent = ruby && lookup.parentOf(ruby);
    return (
      parent && registry.all.find((each) => each.ruby === parent && (each.model === model || each.isShared))
    );
  };
  // An option that a parent sets must be set by its child too, even where the child's name would imply it.
  for (const planned of registry.all) {
    const modelName = parentOf(planned)?.options.get("model");
    if (modelName && planned.model && !planned.options.has("model")) planned.options.set("model", modelName);
  }
  const parents = new Map(registry.all.map((each) => [each, parentOf(each)]));
  shareFiles(parents);
  const inflections = app.inflector.unread.map(({ place }) => ({
    reason: "Add the words that this rule changes to `inflections`.",
    ruby: [place],
  }));
  return {
    app,
    serializers: registry.all,
    parents,
    routes: planRoutes(app, rendered),
    marks: [...app.settings.marks, ...inflections, ...app.settings.pagingMarks, ...pageSizeMarks(app)],
  };
}

/** A subclass goes into its parent's file if that leads back to it. Otherwise it could run first, and find no parent. */
function shareFiles(parents: ImportPlan["parents"]): void {
  const importsOf = (each: PlannedSerializer): PlannedSerializer[] => [
    ...targetsOf(each),
    ...[parents.get(each) ?? []].flat(),
  ];
  const pathOf = (planned: PlannedSerializer): string => {
    const parent = parents.get(planned);
    return parent && reachableFrom(parent, importsOf).has(planned) ? pathOf(parent) : planned.path;
  };
  for (const planned of parents.keys()) planned.path = pathOf(planned);
}

/** The planned serializer of a class whose records are not named. */
function onlyOf(registry: Registry, ruby: RubySerializer): PlannedSerializer {
  const planned = registry.all.filter((each) => each.ruby === ruby);
  return planned.length === 1 ? planned[0]! : registry.of(ruby, undefined);
}

function hasFields({ attributes, associations }: RubySerializer): boolean {
  return attributes.size + associations.size > 0;
}

/** A class that is only there to be inherited from. */
function isBase({ app, lookup }: Planning, ruby: RubySerializer, hasModel: boolean): boolean {
  return !(hasModel && hasFields(ruby)) && app.serializers.some((each) => lookup.parentOf(each) === ruby);
}

function planSerializer(planning: Planning, planned: PlannedSerializer): void {
  const { app } = planning;
  const { ruby } = planned;
  if (planned.isShared) return void planned.hidingMarks.push(...ruby!.unread);
  planOptions(app, planned);
  if (!ruby) return;
  planned.fields.push(...new FieldPlanner(planning, planned, ruby).plan());
  planned.hidingMarks.push(...ruby.unread, ...subclassMarks(planning, planned, ruby));
  if (adapterOf(app, ruby) === "json_api") planned.otherMarks.push(...ruby.annotations);
  if (!planned.model) planned.otherMarks.push(missingModelMark(planning, ruby));
}

function missingModelMark({ app, lookup }: Planning, ruby: RubySerializer): Mark {
  const fitting = app.models.all.filter((model) => lookup.fits(ruby, model));
  const [only, other] = fitting.filter(({ parent }) => !parent || !fitting.includes(parent));
  const suggestion =
    only && !other ? ` Only ${only.name} (table ${only.table.name}) has all its bare names.` : "";
  return {
    reason: `No model was found. Give it records or a \`source\`, and translate any reader or default scope of theirs.${suggestion}`,
    ruby: [ruby.definition.place],
  };
}

/** Rails chooses a serializer, a root key and a type by each record's own class. */
function subclassMarks(
  { app, lookup }: Planning,
  { model }: PlannedSerializer,
  ruby: RubySerializer,
): Mark[] {
  if (!model || ruby.library === "jsonapi") return [];
  const chosenFor = (each = model): RubySerializer | undefined =>
    lookup.forModel(each, ruby.library, namespaceOf(ruby.definition.name));
  const showsClass = ["json", "json_api"].includes(adapterOf(app, ruby)) && ruby.type === undefined;
  const others = app.models
    .descendantsOf(model)
    .filter((child) => showsClass || (chosenFor() === ruby && chosenFor(child) !== ruby));
  if (others.length === 0) return [];
  const reason = "Rails shows the records of these subclasses in another way. Declare them in `subtypes`.";
  return [{ reason, ruby: others.map(({ definition }) => definition.place) }];
}

/** A rule names an enum's values only if a field declares the column as that enum. */
function declareEnumsOfRules(planned: PlannedSerializer): void {
  const declare = ({ model, fields }: PlannedSerializer, conditions: readonly Condition[]): void => {
    for (const { column: name } of conditions.filter(({ column }) => model?.enums.get(column)?.values)) {
      if (fields.some(({ shape }) => shape.kind === "column" && !shape.through && shape.column.name === name))
        continue;
      const shape = { kind: "column", model: model!, column: columnNamed(model!.table, name)! } as const;
      fields.push({
        name: freeName(
          name,
          "_column",
          fields.map((field) => field.name),
        ),
        shape,
        marks: [],
        isInternal: true,
      });
    }
  };
  if (!("reason" in planned.rows)) declare(planned, planned.rows);
  for (const { shape } of [...planned.fields])
    if (shape.kind === "association") declare(shape.targets[0]!, shape.link.conditions);
}
