import { upperFirst } from "../../naming/case.js";
import type { OpenApiDocument, Reference, Sections } from "./objects.js";

/** Allocates unique names that are valid in OpenAPI and in generated code. */
export class UniqueNames {
  readonly #taken = new Set<string>();

  allocate(preferred: string): string {
    const legal = preferred.replace(/^(?![A-Za-z])/, "Unnamed");
    let name = legal;
    for (let number = 2; this.#taken.has(name); number++) name = `${legal}_${number}`;
    this.#taken.add(name);
    return name;
  }
}

/** `admin/account` and `list` give `AdminAccountList`. */
export function joinWords(...words: readonly string[]): string {
  return words
    .flatMap((word) =>
      word
        .normalize("NFD")
        .replace(/\p{M}/gu, "")
        .split(/[^A-Za-z\d]+/),
    )
    .map(upperFirst)
    .join("");
}

interface Entry {
  readonly section: keyof Sections;
  readonly name: string;
  readonly build: () => unknown;
}

/** The named parts of a document. Each is built once and after it is named, so they may refer to each other. */
export class Components {
  readonly #entries = new Map<string, Entry>();
  readonly #names = new Map<string, UniqueNames>();

  /** Returns a `$ref`. Calls with equal keys share one component, and the key defaults to the name. */
  ref<Section extends keyof Sections>(
    section: Section,
    { name, key = name }: { readonly name: string; readonly key?: string },
    build: () => Sections[Section],
  ): Reference {
    let entry = this.#entries.get(`${section} ${key}`);
    if (!entry) {
      const names = this.#names.get(section) ?? new UniqueNames();
      this.#names.set(section, names);
      this.#entries.set(`${section} ${key}`, (entry = { section, name: names.allocate(name), build }));
    }
    return { $ref: `#/components/${section}/${entry.name}` };
  }

  build(): OpenApiDocument["components"] {
    const built: [Entry, unknown][] = [];
    // Building a component adds those it refers to, and this loop then visits them too.
    for (const entry of this.#entries.values()) built.push([entry, entry.build()]);
    built.sort(([first], [second]) => (first.name < second.name ? -1 : Number(first.name > second.name)));
    const all = <Section extends keyof Sections>(section: Section): Record<string, Sections[Section]> =>
      Object.fromEntries(
        built
          .filter(([entry]) => entry.section === section)
          .map(([{ name }, part]) => [name, part as Sections[Section]]),
      );
    return {
      schemas: all("schemas"),
      parameters: all("parameters"),
      headers: all("headers"),
      responses: all("responses"),
    };
  }
}
