/** Creates a value the first time that its key is asked for. Most memos get one key at most, which takes no map. */
export class Memo<Key, Value> {
  #firstKey: Key | undefined;
  #firstValue: Value | undefined;
  #others: Map<Key, Value> | undefined;

  get(key: Key, create: () => Value): Value {
    let value = key === this.#firstKey ? this.#firstValue : this.#others?.get(key);
    if (value !== undefined) return value;
    value = create();
    if (this.#firstValue === undefined || key === this.#firstKey) {
      this.#firstKey = key;
      this.#firstValue = value;
    } else (this.#others ??= new Map()).set(key, value);
    return value;
  }
}

/** A `Memo` by two keys. */
export class PairMemo<First, Second, Value> {
  #byFirst: Memo<First, Memo<Second, Value>> | undefined;

  get(first: First, second: Second, create: () => Value): Value {
    return (this.#byFirst ??= new Memo()).get(first, newMemo<Second, Value>).get(second, create);
  }
}

function newMemo<Key, Value>(): Memo<Key, Value> {
  return new Memo();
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
