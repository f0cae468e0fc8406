import type { Include } from "../declare/render-options.js";
import { tooDeep } from "../engine/arguments/field-path.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import { didYouMean } from "../errors/suggest.js";
import { type Field, type Model, targetsOf } from "../model/model.js";
import { withSubtypes } from "../model/subtypes.js";
import { isList } from "../util/objects.js";

/** Include paths, merged. Its keys are names as they were given, `*` and `**`. */
export type IncludeTree = Map<string, IncludeTree>;

const errorSource = { parameter: "include" };

export function parseInclude(
  include: Include,
  maxDepth: number,
  tree: IncludeTree = new Map(),
  depth = 0,
): IncludeTree {
  const addPaths = (paths: string): [IncludeTree, number][] =>
    paths
      .split(",")
      .filter((path) => path.trim() !== "")
      .map((path) => {
        const names = path.split(".");
        if (depth + names.length > maxDepth) throw tooDeep(maxDepth, "include");
        return [names.reduce((branch, name) => branchOf(branch, name.trim()), tree), depth + names.length];
      });
  if (typeof include === "string") addPaths(include);
  else if (isList(include)) for (const each of include) parseInclude(each, maxDepth, tree, depth);
  else {
    for (const [paths, nested] of Object.entries(include)) {
      for (const [end, endDepth] of addPaths(paths))
        if (nested !== true) parseInclude(nested, maxDepth, end, endDepth);
    }
  }
  return tree;
}

function branchOf(tree: IncludeTree, name: string): IncludeTree {
  const branch: IncludeTree = tree.get(name) ?? new Map<string, IncludeTree>();
  tree.set(name, branch);
  return branch;
}

/** Throws if a name is not an association of any model at its level of the tree. */
export function checkInclude(tree: IncludeTree, models: readonly Model[], path = ""): void {
  const includable = withSubtypes(models)
    .flatMap((model) => [...model.fields.values()])
    .filter((field) => targetsOf(field).length > 0);
  for (const [name, branch] of tree) {
    const isWildcard = name === "*" || name === "**";
    const fields = includable.filter((field) => isWildcard || field.owner.field(name) === field);
    if (fields.length === 0 && !isWildcard) {
      const modelNames = [...new Set(models.map((model) => model.name))].join(" or ");
      const hint = didYouMean(
        name,
        includable.map((field) => field.name),
      );
      throw new RequestError(
        `Cannot include ${quote(path + name)}: ${modelNames} has no association ${quote(name)}.${hint}`,
        errorSource,
      );
    }
    if (name !== "**") checkInclude(branch, fields.flatMap(targetsOf), `${path}${name}.`);
  }
}

/** A position in the include tree. Several branches apply at once when a wildcard is a sibling of a name. */
export class IncludeScope {
  static readonly nothing = new IncludeScope([], false);

  /** `isRecursive` is true under `**`, and `isDefault` when the caller passed no `include`. */
  constructor(
    private readonly branches: readonly IncludeTree[],
    readonly isRecursive: boolean,
    readonly isDefault = false,
  ) {}

  static at(branches: readonly IncludeTree[], isRecursive = false, isDefault = false): IncludeScope {
    const named = branches.filter((branch) => branch.size > Number(branch.has("**")));
    return new IncludeScope(named, isRecursive || branches.some((branch) => branch.has("**")), isDefault);
  }

  /** No path names anything below this position, so all records of a model have the same fields. */
  get isUniform(): boolean {
    return this.branches.length === 0;
  }

  /** What is included below a field, or `undefined` if the field itself is not. */
  into(field: Field): IncludeScope | undefined {
    const named = this.branches.flatMap((branch) =>
      [...branch].filter(([name]) => field.owner.field(name) === field).map(([, below]) => below),
    );
    const { linkage, includeByDefault } =
      field.kind === "association" ? field.options : { linkage: "never", includeByDefault: false };
    const matchesWildcards = linkage !== "never" && !(this.isDefault && includeByDefault === false);
    const wildcardBranches = matchesWildcards ? this.branches.flatMap((branch) => branch.get("*") ?? []) : [];
    const isIncluded = named.length + wildcardBranches.length > 0 || (this.isRecursive && matchesWildcards);
    return isIncluded
      ? IncludeScope.at([...named, ...wildcardBranches], this.isRecursive, this.isDefault)
      : undefined;
  }
}
