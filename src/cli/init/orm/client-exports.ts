// Reads a module's text for the client that it exports. Running the module could start a server or a script.

const NAME = String.raw`[\p{ID_Start}_$][\p{ID_Continue}$]*`;
const COMMENT_OR_TEXT = /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[^]|[^`\\])*`/g;
/** A statement starts a line without indentation, unless the line goes on with an operator or closes a bracket. */
const STATEMENT_START = /(?<![=?|:,(>]\s*)\n(?=[A-Za-z_$])|(?<=;)[ \t]*(?=export\b)/;
const FUNCTION = new RegExp(
  String.raw`^(?:export\s+)?(?:(?:async\s+)?function\s+(${NAME})|const\s+(${NAME})[^]*?(?:=>|\bfunction\b))`,
  "u",
);
const VARIABLE = new RegExp(String.raw`^(?:export\s+)?(?:const|let|var)\s+(${NAME})[^=]*=([^]*)`, "u");

const withoutComments = (text: string): string =>
  text.replace(COMMENT_OR_TEXT, (token) => (token.startsWith("/") ? " " : token));
const codeOnly = (text: string): string => withoutComments(text).replace(COMMENT_OR_TEXT, '""').trim();
const anyOf = (names: Iterable<string>): string =>
  `(?:${Array.from(names, (name) => name.replaceAll("$", "\\$")).join("|") || "(?!)"})`;

/** The modules that a module imports values from. */
export function importsOf(text: string): string[] {
  const found = withoutComments(text).matchAll(
    /\bimport\s+(?!type\b)(?:[^"';]*?\bfrom\s*)?["']([^"']+)["']/g,
  );
  return Array.from(found, ([, specifier]) => specifier!);
}

/** Each export's name, with its name inside the module. */
export function exportsOf(text: string): Map<string, string> {
  const code = codeOnly(text);
  const declared = code.matchAll(
    new RegExp(String.raw`\bexport\s+(?:const|let|var)\s+(${NAME})|\bexport\s+(default)\b`, "gu"),
  );
  const listed = Array.from(code.matchAll(/\bexport\s*\{([^}]*)\}/g), ([, list]) => list!.split(",")).flat();
  return new Map(
    [...Array.from(declared, ([, name, fallback]) => name ?? fallback!), ...listed]
      .map((item) => item.trim().split(/\s+as\s+/))
      .filter(([local]) => local !== "" && !/^type\s/.test(local!))
      .map((names) => [names.at(-1)!, names[0]!]),
  );
}

/** The exports that hold what `construction` makes. Of several names for one client, only the first is listed. */
export function clientExports(text: string, construction: string): string[] {
  const constructs = new RegExp(String.raw`(?<![\w$.])${construction}\s*[(<]`);
  if (!constructs.test(text)) return [];
  const code = codeOnly(text).replace(/\bexport\s+default\s+(?!function|async)/, "const default = ");
  const statements = code.split(STATEMENT_START).map((each) => ({ whole: each, outline: outline(each) }));
  const factories = statements.flatMap(({ whole, outline }) => {
    const found = constructs.test(whole) && FUNCTION.exec(outline);
    return found ? (found[1] ?? found[2]!) : [];
  });
  const values = [
    ...statements.flatMap(({ outline }) => {
      const found = !FUNCTION.test(outline) && VARIABLE.exec(outline);
      return found ? { name: found[1]!, value: found[2]!.trim() } : [];
    }),
    // `let db; if (…) { db = drizzle(…) }`
    ...Array.from(
      code.matchAll(
        new RegExp(
          String.raw`(?<!(?:const|let|var)\s+|[\w$.])(${NAME})\s*(?:\?\?|\|\|)?=(?![=>])\s*(.*)`,
          "gu",
        ),
      ),
      ([, name, value]) => ({ name: name!, value: value! }),
    ),
  ];
  // Each client's name, with the name that it first had.
  const clients = new Map<string, string>();
  for (const { name, value } of values) {
    const made = String.raw`(?:${construction}|${anyOf(factories)})\s*[(<]`;
    const kept = String.raw`${anyOf(clients.keys())}\s*(?:$|[;?|:]|as\b|\.\$extends\b)`;
    if (new RegExp(String.raw`(?:^|[?|:=])\s*(?:await\s+)?(?:${made}|${kept})`, "u").test(value))
      clients.set(name, clients.get(value.replace(/\s*;$/, "")) ?? name);
  }
  const exported = [...exportsOf(text)].filter(([, local]) => clients.has(local));
  return exported
    .filter(
      ([, local], index) =>
        exported.findIndex(([, other]) => clients.get(other) === clients.get(local)) === index,
    )
    .map(([name]) => name);
}

/** A statement with nothing between its brackets, except those that only group an assignment. */
function outline(statement: string): string {
  let depth = 0;
  return statement.replace(/(?<=\?\?|\|\|)\s*\(/g, " ").replace(/[([{]|[)\]}]|[^()[\]{}]+/g, (token) => {
    if ("([{".includes(token)) return depth++ === 0 ? token : "";
    if (")]}".includes(token)) return depth > 0 && --depth === 0 ? token : "";
    return depth === 0 ? token : "";
  });
}
