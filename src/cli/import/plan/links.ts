import { columnNamed, type Table } from "../../init/schema.js";
import { attempt, noTranslation, Untranslatable, within } from "../mark.js";
import { demodulize } from "../rails/inflections.js";
import { baseNameOf, type Model } from "../rails/models.js";
import type { App } from "../rails/read-app.js";
import { argumentsOf, type Call, type Options, procOf, scalarOf, textOf } from "../ruby/syntax.js";
import { defaultCriteria, NO_CRITERIA, scopeCriteria } from "./criteria.js";
import type { Link } from "./plan.js";

/** Options that do not change which records an association has. */
const WITHOUT_EFFECT =
  /^(dependent|inverse_of|optional|required|touch|counter_cache|autosave|validate|strict_loading|index_errors|default|(before|after)_(add|remove))$/;
const UNDERSTOOD =
  /^(class_name|foreign_key|primary_key|foreign_type|as|polymorphic|through|source|join_table|association_foreign_key)$/;

/** Translates a model's association. */
export function linkOf(app: App, model: Model, name: string, depth = 0): Link {
  const call = model.associations.get(name)!;
  return within(call.place, () => {
    const { values, options } = argumentsOf(call);
    for (const [option, value] of options) {
      const isKnown = UNDERSTOOD.test(option) && scalarOf(value) !== undefined;
      if (!isKnown && !WITHOUT_EFFECT.test(option))
        throw new Untranslatable(`The option \`${option}\` has no exact translation.`);
    }
    if (depth > 2 || call.block) throw noTranslation(call.place);
    const link = new LinkReader(app, model, name, options, depth).read(call);
    const [target] = link.targets;
    const scope = procOf(values[1]);
    if (values[1] && (scope?.parameters.length !== 0 || link.typeColumn))
      throw noTranslation(values[1].place);
    if (link.typeColumn) return link;
    // The target's serializer has the conditions of its default scope, or else a mark.
    const usual = attempt(() => defaultCriteria(app, target!));
    const order = usual instanceof Untranslatable || link.kind === "belongsTo" ? [] : usual.order;
    return {
      ...link,
      ...scopeCriteria(app, target!, scope?.body ?? [], { conditions: link.conditions, order }),
    };
  });
}

/** An association's keys and target, without its scope and any option that has no translation. */
export function bareLinkOf(app: App, model: Model, name: string): Link {
  const call = model.associations.get(name)!;
  return new LinkReader(app, model, name, argumentsOf(call).options, 0).read(call);
}

class LinkReader {
  constructor(
    private readonly app: App,
    private readonly model: Model,
    private readonly name: string,
    private readonly options: Options,
    private readonly depth: number,
  ) {}

  read({ name: macro }: Call): Link {
    if (macro === "belongs_to") return this.#belongsTo();
    if (macro === "has_and_belongs_to_many") return this.#joined();
    const kind = macro === "has_one" ? "hasOne" : "hasMany";
    return this.options.has("through") ? this.#through(kind) : this.#has(kind);
  }

  #option(name: string): string | undefined {
    return textOf(this.options.get(name));
  }

  /** The model that declares the association, after which its keys are named. */
  get #owner(): Model {
    const call = this.model.associations.get(this.name);
    let owner = this.model;
    while (owner.parent && owner.parent.associations.get(this.name)?.place === call?.place)
      owner = owner.parent;
    return owner;
  }

  #keyNamedAfter(className: string): string {
    return `${this.app.inflector.underscore(demodulize(className))}_id`;
  }

  #target(isMany: boolean): Model {
    const { inflector, models } = this.app;
    const className =
      this.#option("class_name") ?? (isMany ? inflector.classify(this.name) : inflector.camelize(this.name));
    const target = models.relativeTo(this.#owner, className);
    if (!target) throw new Untranslatable(`${className} is not a model with a table in the schema.`);
    return target;
  }

  #column(table: Table, name: string | undefined): string {
    if (name === undefined || !columnNamed(table, name))
      throw new Untranslatable(
        name === undefined
          ? `The table ${table.name} has no key of one column.`
          : `The table ${table.name} has no column \`${name}\`.`,
      );
    return name;
  }

  /** Undefined where the association points at the model's own key. */
  #primaryKey(model: Model): string | undefined {
    const own = model.key.length === 1 ? model.key[0] : undefined;
    const name = this.#column(model.table, this.#option("primary_key") ?? own);
    return name === own ? undefined : name;
  }

  #belongsTo(): Link {
    const { name, model } = this;
    const foreignKey = this.#column(model.table, this.#option("foreign_key") ?? `${name}_id`);
    const link = { ...NO_CRITERIA, name, kind: "belongsTo", foreignKey } as const;
    if (!scalarOf(this.options.get("polymorphic"))) {
      const target = this.#target(false);
      return { ...link, targets: [target], primaryKey: this.#primaryKey(target) };
    }
    const hasInverse = ({ associations }: Model): boolean =>
      [...associations.values()].some((call) => textOf(argumentsOf(call).options.get("as")) === name);
    const targets = this.app.models.all.filter((each) => !each.parent && hasInverse(each));
    if (targets.length === 0 || targets.some((each) => this.#primaryKey(each)))
      throw new Untranslatable(
        `No model has \`as: :${name}\` over its own key, so the possible types are not known.`,
      );
    return {
      ...link,
      targets,
      typeColumn: this.#column(model.table, this.#option("foreign_type") ?? `${name}_type`),
    };
  }

  #has(kind: Link["kind"]): Link {
    const { name, model } = this;
    const target = this.#target(kind === "hasMany");
    const role = this.#option("as");
    const inverse = target.associations.get(this.#option("inverse_of") ?? "");
    const inverseKey =
      inverse && (textOf(argumentsOf(inverse).options.get("foreign_key")) ?? `${textOf(inverse.args[0])}_id`);
    const usualKey = role ? `${role}_id` : this.#keyNamedAfter(this.#owner.name);
    // From Rails 7.1 on, `inverse_of` gives the key too.
    const foreignKey =
      this.#option("foreign_key") ??
      (inverseKey && !columnNamed(target.table, usualKey) ? inverseKey : usualKey);
    if (!this.options.has("foreign_key") && inverseKey && inverseKey !== foreignKey)
      throw new Untranslatable("Its foreign key depends on the version of Rails.");
    const typeColumn = role && this.#column(target.table, this.#option("foreign_type") ?? `${role}_type`);
    return {
      name,
      kind,
      targets: [target],
      foreignKey: this.#column(target.table, foreignKey),
      primaryKey: this.#primaryKey(model),
      conditions: typeColumn ? [{ column: typeColumn, values: [baseNameOf(model)] }] : [],
      order: [],
      mayBeCounted: this.#mayBeCounted,
    };
  }

  get #mayBeCounted(): boolean {
    return (
      this.options.has("counter_cache") || columnNamed(this.model.table, `${this.name}_count`) !== undefined
    );
  }

  #joined(): Link {
    const { name, model } = this;
    const target = this.#target(true);
    const usualName = [model.table.name, target.table.name]
      .sort()
      .join("\0")
      .replace(/^(.*[_.])(.+)\0\1(.+)$/, "$1$2_$3")
      .replace("\0", "_");
    const tableName = this.#option("join_table") ?? usualName;
    const table = this.app.models.tableNamed(tableName);
    if (!table) throw new Untranslatable(`The schema has no table ${tableName}.`);
    const foreignKey = this.#column(
      table,
      this.#option("foreign_key") ?? this.#keyNamedAfter(this.#owner.name),
    );
    const otherKey = this.#column(
      table,
      this.#option("association_foreign_key") ??
        this.#keyNamedAfter(this.#option("class_name") ?? target.name),
    );
    if (this.#primaryKey(model) ?? this.#primaryKey(target))
      throw new Untranslatable("A join table must point at primary keys.");
    const through = { table, key: table.uniqueKeys[0] ?? [foreignKey, otherKey], otherKey };
    return { ...NO_CRITERIA, name, kind: "hasMany", targets: [target], foreignKey, through };
  }

  /** Only the usual form has a translation: a join model that belongs to the target, without any scope. */
  #through(kind: Link["kind"]): Link {
    const { app, name, model, depth } = this;
    const refusal = new Untranslatable(
      "Only `through` a join model that belongs to the target, without scopes, is translated.",
    );
    const step = (owner: Model, names: readonly (string | undefined)[]): Link => {
      const found = names.find((each) => each !== undefined && owner.associations.has(each));
      const link = found === undefined ? undefined : linkOf(app, owner, found, depth + 1);
      if (!link || link.through || link.typeColumn || link.conditions.length + link.order.length > 0)
        throw refusal;
      return link;
    };
    const first = step(model, [this.#option("through")]);
    const join = first.targets[0]!;
    const second = step(
      join,
      this.options.has("source") ? [this.#option("source")] : [app.inflector.singular(name), name],
    );
    const isUsual = first.kind !== "belongsTo" && second.kind === "belongsTo" && !second.primaryKey;
    const isSameClass = !this.options.has("class_name") || this.#target(true) === second.targets[0];
    if (!isUsual || !isSameClass || join.parent || join.defaultScopes.length > 0) throw refusal;
    const otherKey = second.foreignKey;
    return {
      ...first,
      name,
      kind,
      targets: second.targets,
      through: {
        table: join.table,
        key: join.key.length > 0 ? join.key : [first.foreignKey, otherKey],
        otherKey,
      },
      mayBeCounted: this.#mayBeCounted,
    };
  }
}
