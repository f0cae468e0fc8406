export const WORDS =
  "lorem ipsum dolor sit amet tempor magna aliqua enim minim veniam quis nisi duis aute".split(" ");
const DAY = 86_400_000;

/** A linear congruential generator, so that every run and every contender has the same records. */
export class Dice {
  #state = 42;

  below(limit: number): number {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.#state / 2 ** 32) * limit);
  }

  oneIn(odds: number): boolean {
    return this.below(odds) === 0;
  }

  pick<Choice>(choices: readonly Choice[]): Choice {
    return choices[this.below(choices.length)]!;
  }

  words(count: number): string {
    return Array.from({ length: count }, () => this.pick(WORDS)).join(" ");
  }

  date(): Date {
    return new Date(Date.UTC(2020, 0, 1) + this.below(2000) * DAY + this.below(DAY));
  }
}
