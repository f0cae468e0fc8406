type Texts = readonly (string | undefined)[];

/** The loads under way in this process, so that requests which miss together load once. */
export class SharedLoads {
  readonly #offers = new Map<string, { readonly texts: Promise<Texts>; readonly index: number }>();

  /** If the value is being loaded: its text, or nothing where it turns out that it cannot be shared. */
  textOf(name: string): Promise<string | undefined> | undefined {
    const offer = this.#offers.get(name);
    return offer?.texts.then((texts) => texts[offer.index]);
  }

  /** Lets others wait for these values until the returned function is called, or for `patience` milliseconds. */
  offer(names: readonly string[], loading: Promise<Texts>, patience: number): () => void {
    let settle: (texts: Texts) => void;
    const texts = new Promise<Texts>((resolve) => (settle = resolve));
    const withdraw = (): void => {
      clearTimeout(timer);
      settle([]);
      for (const name of names) if (this.#offers.get(name)?.texts === texts) this.#offers.delete(name);
    };
    const timer = setTimeout(withdraw, patience);
    void loading.then((loaded) => settle(loaded));
    for (const [index, name] of names.entries()) this.#offers.set(name, { texts, index });
    return withdraw;
  }
}
