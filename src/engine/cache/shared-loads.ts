type Texts = readonly (string | undefined)[];

/** The loads under way in this process, so that requests which miss together load once. */
export class InFlightLoads {
  readonly #loads = new Map<string, { readonly texts: Promise<Texts>; readonly index: number }>();

  /** If the value is being loaded: its text, or nothing where it turns out that it cannot be shared. */
  textOf(name: string): Promise<string | undefined> | undefined {
    const register = this.#loads.get(name);
    return register?.texts.then((texts) => texts[register.index]);
  }

  /** Lets others wait for these values until the returned function is called, or for `maxWait` milliseconds. */
  register(names: readonly string[], loading: Promise<Texts>, maxWait: number): () => void {
    let settle: (texts: Texts) => void;
    const texts = new Promise<Texts>((resolve) => (settle = resolve));
    const unregister = (): void => {
      clearTimeout(timer);
      settle([]);
      for (const name of names) if (this.#loads.get(name)?.texts === texts) this.#loads.delete(name);
    };
    const timer = setTimeout(unregister, maxWait);
    void loading.then((loaded) => settle(loaded));
    for (const [index, name] of names.entries()) this.#loads.set(name, { texts, index });
    return unregister;
  }
}
