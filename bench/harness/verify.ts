import { isDeepStrictEqual } from "node:util";

/** The order of keys and of `included` carries no meaning, and neither does an empty `relationships`. */
function documentIn(bytes: Uint8Array): any {
  const document = JSON.parse(new TextDecoder().decode(bytes), (key, value) =>
    key === "relationships" && Object.keys(value).length === 0 ? undefined : value,
  );
  document.included?.sort((a: any, b: any) => a.type.localeCompare(b.type) || a.id - b.id);
  return document;
}

function firstDifference(found: any, expected: any, path: string): string {
  if (found && expected && typeof found === "object" && typeof expected === "object") {
    const key = Object.keys({ ...found, ...expected }).find(
      (each) => !isDeepStrictEqual(found[each], expected[each]),
    );
    if (key !== undefined) return firstDifference(found[key], expected[key], `${path}/${key}`);
  }
  const brief = (value: unknown): string => JSON.stringify(value)?.slice(0, 200) ?? "nothing";
  return `${path} has ${brief(found)} in place of ${brief(expected)}`;
}

/** Serigraph compiles a plan that has run a few times. This many runs are well past that point. */
export const HOT_RUNS = 25;

/** Runs a request until its plan is hot. Returns the last response, which must be the same document as the first. */
export async function hotResponse(name: string, run: () => Promise<Uint8Array>): Promise<Uint8Array> {
  const first = await run();
  for (let runs = 1; runs < HOT_RUNS; runs++) await run();
  const last = await run();
  checkSameDocument(
    new Map([
      [`${name}'s first response`, first],
      [`${name}'s later response`, last],
    ]),
  );
  return last;
}

/** Throws unless every contender gave the same document, free of errors. */
export function checkSameDocument(responses: ReadonlyMap<string, Uint8Array>): void {
  const documents = Array.from(responses, ([name, bytes]) => ({ name, document: documentIn(bytes) }));
  const first = documents[0]!;
  for (const { name, document } of documents) {
    if (document.errors)
      throw new Error(`${name} answers with an error: ${JSON.stringify(document.errors[0])}`);
    if (!isDeepStrictEqual(document, first.document)) {
      throw new Error(
        `${name} differs from ${first.name}: ${firstDifference(document, first.document, "")}.`,
      );
    }
  }
}
