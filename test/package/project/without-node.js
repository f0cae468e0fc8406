// Makes every import of one of Node's own modules fail from here on.
import { register } from "node:module";

async function resolve(specifier, context, next) {
  const found = await next(specifier, context);
  if (found.url.startsWith("node:")) throw new Error(`${context.parentURL} needs ${found.url}`);
  return found;
}

register(`data:text/javascript,${encodeURIComponent(`export ${resolve}`)}`);
