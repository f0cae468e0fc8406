/** Creates a value the first time that its key is asked for. An unused memo allocates no map. */
export class Memo<Key, Value> {
  #values: Map<Key, Value> | undefined;

  get(key: Key, create: () => Value): Value {
    const values = (this.#values ??= new Map<Key, Value>());
    let value = values.get(key);
    if (value === undefined) values.set(key, (value = create()));
    return value;
  }
}

/** A `Memo` by two keys. */
export class PairMemo<First, Second, Value> {
  readonly #byFirst = new Memo<First, Memo<Second, Value>>();

  get(first: First, second: Second, create: () => Value): Value {
    return this.#byFirst.get(first, () => new Memo()).get(second, create);
  }
}

/** Remembers a function's result for as long as its argument lives. */
export function memoize<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => {
    let value = values.get(key);
    if (value === undefined) values.set(key, (value = compute(key)));
    return value;
  };
}
