import type { WriteStream } from "node:tty";

/** Says what a command is working on, in place of what it said last. Without a text, it erases that. */
export type Progress = (text?: string) => void;

const ERASE_LINE = "\r\x1b[2K";

/** A line that wrapped could not be erased, so wrapping is off while one is written. */
const withoutWrapping = (text: string): string => `\x1b[?7l${text}\x1b[?7h`;

/** Keeps one line of progress on a terminal. Any other stream gets nothing. */
export function progressOn(stream: Pick<WriteStream, "isTTY" | "write">): Progress {
  if (!stream.isTTY || process.env.TERM === "dumb") return () => {};
  let isShown = false;
  return (text) => {
    if (text === undefined && !isShown) return;
    isShown = text !== undefined;
    stream.write(ERASE_LINE + (text === undefined ? "" : withoutWrapping(text.replace(/\p{Cc}/gu, " "))));
  };
}

/** Yields each item, after showing a line such as `Reading tables (3/57) users`. */
export function* withProgress<Item>(
  items: readonly Item[],
  progress: Progress | undefined,
  activity: string,
  nameOf: (item: Item) => string,
): Generator<Item> {
  try {
    for (const [index, item] of items.entries()) {
      progress?.(`${activity} (${index + 1}/${items.length}) ${nameOf(item)}`);
      yield item;
    }
  } finally {
    progress?.();
  }
}
