import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";

/** On its own, `URLSearchParams` turns text in another encoding into replacement characters, which match nothing. */
export function parseQuery(query: string, what = "the query"): URLSearchParams {
  const parameters = new URLSearchParams(query);
  if (!query.includes("%")) return parameters;
  for (const pair of query.split("&")) {
    const broken = pair.match(/(?:%[89a-f][\da-f])+/gi)?.find((escapes) => !isUtf8(escapes));
    if (broken === undefined) continue;
    const [parameter] = new URLSearchParams(pair).keys();
    const message = `${quote(broken)} in ${what} is not UTF-8. Escape text as UTF-8, and a percent sign as %25.`;
    throw new RequestError(message, { parameter });
  }
  return parameters;
}

function isUtf8(escapes: string): boolean {
  try {
    decodeURIComponent(escapes);
    return true;
  } catch {
    return false;
  }
}
