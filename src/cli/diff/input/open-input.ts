import { createReadStream } from "node:fs";
import { dirname, resolve } from "node:path";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { ignore } from "../../../util/promises.js";
import { codeOf, CommandError, messageOf } from "../../terminal.js";
import type { ReplayRequest } from "../request.js";
import { type HarOptions, readHar } from "./har.js";
import { isBlankOrComment, readList, REQUEST_SYNTAX, startsList } from "./list.js";
import { readLogLine } from "./log.js";

export const STANDARD_INPUT = "-";

const HAR_START =
  /^\s*\{\s*(?:$|"log"\s*:\s*(?:$|\{\s*(?:$|"(?:version|creator|browser|pages|entries|comment|_\w+)")))/;

export interface Input {
  readonly requests: Iterable<ReplayRequest> | AsyncIterable<ReplayRequest>;
  close(): void;
}

/**
 * Tells a file's format from its content. A list or HAR file is read whole, so that a mistake in it is found
 * before any write is sent. A log is read only as far as its first request.
 */
export async function openInput(file: string, cwd: string, options: HarOptions): Promise<Input> {
  const isPiped = file === STANDARD_INPUT;
  const name = isPiped ? "stdin" : file;
  const stream = isPiped ? process.stdin : createReadStream(resolve(cwd, file));
  const close = (): void => void stream.destroy();
  try {
    const folder = isPiped ? cwd : dirname(resolve(cwd, file));
    return { requests: await requestsIn(linesOf(stream, name), name, folder, options), close };
  } catch (error) {
    close();
    throw error;
  }
}

async function requestsIn(
  rest: AsyncGenerator<string>,
  name: string,
  folder: string,
  options: HarOptions,
): Promise<Input["requests"]> {
  const lines: string[] = [];
  do {
    const next = await rest.next();
    if (next.done) throw new CommandError(`${name} has no requests.`);
    lines.push(next.value);
  } while (isBlankOrComment(lines.at(-1)!));

  const first = lines.at(-1)!;
  const isHar = HAR_START.test(first);
  if (isHar || startsList(first)) {
    for await (const line of rest) lines.push(line);
    return isHar ? readHar(lines.join("\n"), name, options) : readList(lines, name, { ...options, folder });
  }

  const logged = (async function* () {
    let number = lines.length;
    for await (const line of prepend(first, rest)) {
      const request = readLogLine(line, `${name}:${number++}`, options.headers);
      if (request) yield request;
    }
  })();
  const next = await logged.next();
  if (!next.done) return prepend(next.value, logged);
  throw new CommandError(
    first.includes("\0")
      ? `${name} is not text in UTF-8. Save it in that encoding.`
      : `${name} has no requests. It is not a Rails log, an nginx log or a HAR file, and line ${lines.length} does not start a list. ${REQUEST_SYNTAX}`,
  );
}

async function* linesOf(stream: Readable, name: string): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let unfinished = "";
  try {
    for await (const chunk of await decompressed(stream)) {
      const pieces = decoder.decode(chunk, { stream: true }).split("\n");
      pieces[0] = unfinished + pieces[0];
      unfinished = pieces.pop()!;
      for (const piece of pieces) yield* splitAtReturns(piece);
    }
  } catch (error) {
    throw new CommandError(
      codeOf(error) === "ENOENT"
        ? `There is no file ${name}.`
        : `${name} cannot be read: ${messageOf(error)}`,
      { cause: error },
    );
  }
  yield* splitAtReturns(unfinished + decoder.decode());
}

function splitAtReturns(line: string): string[] {
  return line.replace(/\r$/, "").split("\r");
}

async function decompressed(stream: Readable): Promise<AsyncIterable<Buffer> | Buffer[]> {
  const rest = stream[Symbol.asyncIterator]() as AsyncIterableIterator<Buffer>;
  const first = await rest.next();
  if (first.done) return [];
  const chunks = prepend(first.value, rest);
  // No text starts with the first byte of gzip's signature.
  return first.value[0] === 0x1f ? pipeline(Readable.from(chunks), createGunzip(), ignore) : chunks;
}

async function* prepend<Item>(first: Item, rest: AsyncIterable<Item>): AsyncGenerator<Item> {
  yield first;
  yield* rest;
}
