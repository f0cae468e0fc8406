import { DeclarationError, type DeclarationProblem } from "./errors.js";
import { didYouMean } from "./suggest.js";

/** Where a mistake is: a serializer (or query, or option), and perhaps one of its fields. */
export type Place = Pick<DeclarationProblem, "serializer" | "field">;

/** Collects declaration problems, so that they are reported together. */
export class Problems {
  readonly #problems = new Map<string, DeclarationProblem>();

  add(place: Place, message: string, fix: string): void {
    const problem = { ...place, message, fix };
    this.#problems.set(JSON.stringify(problem), problem);
  }

  checkOptions(place: Place, options: object, known: readonly string[]): void {
    for (const name of Object.keys(options)) {
      if (known.includes(name)) continue;
      const fix = didYouMean(name, known).trim() || `Use one of: ${known.join(", ")}.`;
      this.add(place, `There is no option "${name}".`, fix);
    }
  }

  checkChoice(place: Place, option: string, value: unknown, choices: readonly string[]): void {
    if (value === undefined || choices.includes(value as string)) return;
    this.add(
      place,
      `\`${option}\` cannot be ${JSON.stringify(value)}.`,
      `Use one of: ${choices.join(", ")}.`,
    );
  }

  /** Runs a step that may throw a `DeclarationError`, and collects its problems. */
  collect(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!(error instanceof DeclarationError)) throw error;
      for (const { message, fix, ...place } of error.problems) this.add(place, message, fix);
    }
  }

  throwIfAny(): void {
    if (this.#problems.size > 0) throw new DeclarationError([...this.#problems.values()]);
  }
}
