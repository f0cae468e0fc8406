import { posix } from "node:path";
import { PairMemo } from "../../../util/memo.js";
import { BASE_SERIALIZER, serializerPath } from "../../project/layout.js";
import { NameAllocator, pascalCase, wordsOf } from "../../project/words.js";
import { attempt, Untranslatable } from "../mark.js";
import { demodulize } from "../rails/inflections.js";
import type { Model } from "../rails/models.js";
import type { App } from "../rails/read-app.js";
import type { RubySerializer } from "../rails/serializers.js";
import { defaultCriteria } from "./criteria.js";
import type { Lookup } from "./lookup.js";
import type { PlannedSerializer } from "./plan.js";

/** The globals that generated code, or its compiled form, needs. */
const RESERVED = ["Object", "Promise", "Symbol", "Boolean", "String", "Number", BASE_SERIALIZER];

const bareName = ({ definition }: RubySerializer): string =>
  definition.name.replace(/(?<=\w)Serializer\b/g, "");
const identifier = (name: string): string =>
  /^[A-Z][A-Za-z\d]*$/.test(name) ? name : pascalCase(wordsOf(name, "unnamed"));

/** Names the planned serializers. A Ruby class that shows several models gets one for each. */
export class Registry {
  /** Grows while the associations of earlier ones are planned. */
  readonly all: PlannedSerializer[] = [];
  readonly #planned = new PairMemo<RubySerializer | undefined, Model | undefined, PlannedSerializer>();
  readonly #names = new NameAllocator(RESERVED);
  readonly #paths = new NameAllocator([]);

  constructor(
    private readonly app: App,
    private readonly lookup: Lookup,
  ) {}

  /** Without `ruby`, one that only leads to the model's rows. */
  of(ruby: RubySerializer | undefined, model: Model | undefined): PlannedSerializer {
    return this.#planned.get(ruby, model, () => {
      const parts = this.#partsOf(ruby, model).map(identifier);
      const own = ruby && demodulize(bareName(ruby));
      const isShared = this.app.serializers.some(
        (other) => other !== ruby && demodulize(bareName(other)) === own,
      );
      const name = this.#names.allocate([
        ...(isShared ? [] : [parts.at(-1)!]),
        parts.join(""),
        `${parts.join("")}Serializer`,
      ]);
      const { dir, name: stem } = posix.parse(serializerPath(parts));
      const criteria = model && attempt(() => defaultCriteria(this.app, model));
      const planned: PlannedSerializer = {
        ruby,
        model,
        name,
        path: `${this.#paths.allocate([`${dir}/${stem}`])}.ts`,
        fields: [],
        options: new Map(),
        rows: criteria instanceof Untranslatable ? criteria : (criteria?.conditions ?? []),
        hidingMarks: [],
        otherMarks: [],
      };
      this.all.push(planned);
      return planned;
    });
  }

  #partsOf(ruby: RubySerializer | undefined, model: Model | undefined): string[] {
    if (!ruby) return ["Rows", `${model!.name.replaceAll("::", "")}Row`];
    const parts = bareName(ruby).split("::");
    const isFirst = !this.all.some((each) => each.ruby === ruby);
    const isUsual = [undefined, model].includes(this.lookup.modelOf(ruby));
    return !model || (isFirst && isUsual)
      ? parts
      : parts.with(-1, `${parts.at(-1)}Of${demodulize(model.name)}`);
  }
}
