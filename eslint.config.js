import js from "@eslint/js";
import { createTypeScriptImportResolver } from "eslint-import-resolver-typescript";
import { importX } from "eslint-plugin-import-x";
import { defineConfig, globalIgnores } from "eslint/config";
import { builtinModules } from "node:module";
import tseslint from "typescript-eslint";

/** In each of these folders, the subfolders from the top. Each imports only from rows below its own. */
const LAYERS = {
  src: [
    ["cli"],
    ["server", "testing", "rails"],
    ["gateway"],
    ["graphql", "rest"],
    ["http"],
    ["adapters"],
    ["engine"],
    ["model"],
    ["declare"],
    ["sources"],
    ["types"],
    ["json", "naming"],
    ["errors"],
    ["util"],
  ],
  "src/engine": [
    ["serialize"],
    ["execute"],
    ["mutate"],
    ["fetch"],
    ["arguments"],
    ["authorize"],
    ["cache"],
    ["plan"],
    ["request"],
  ],
  "src/sources": [["sql", "http", "memory"], ["functions"], ["evaluate"], ["contract"]],
  "src/sources/sql": [
    ["drivers"],
    ["source"],
    ["mutate", "read", "sessions"],
    ["table"],
    ["dialects"],
    ["query"],
  ],
  "src/sources/sql/dialects": [["postgres", "mysql", "sqlite"], ["standard"]],
};

/** The folders that may use Node's own modules. The main entry reaches none of them. */
const NODE_ONLY = ["cli", "server", "testing"];

const inSource = (name) => `./src/${name}`;

const layerZones = Object.entries(LAYERS).flatMap(([parent, rows]) =>
  rows.flatMap((row, index) =>
    row.map((folder) => ({
      target: `./${parent}/${folder}`,
      from: rows
        .slice(0, index + 1)
        .flat()
        .filter((other) => other !== folder)
        .map((other) => `./${parent}/${other}`),
      message: "Imports run down the LAYERS of eslint.config.js only.",
    })),
  ),
);

const zones = [
  ...layerZones.filter(({ from }) => from.length > 0),
  {
    // The CLI hands the entry points to the config that it loads.
    target: LAYERS.src
      .flat()
      .filter((folder) => folder !== "cli")
      .map(inSource),
    from: ["index.ts", "sql.ts", "drizzle.ts", "prisma.ts", "node.ts", "rails.ts"].map(inSource),
    message: "Import from the module itself, and not from an entry point.",
  },
  {
    target: ["drivers", "source", "mutate", "read", "sessions", "table"].map((folder) =>
      inSource(`sources/sql/${folder}`),
    ),
    from: LAYERS["src/sources/sql/dialects"]
      .flat()
      .map((folder) => inSource(`sources/sql/dialects/${folder}`)),
    message: "Nothing outside dialects/ asks which database it has. Use the Dialect interface.",
  },
  {
    target: ["index.ts", "sql.ts", "drizzle.ts", "prisma.ts", "rails.ts"].map(inSource),
    from: [...NODE_ONLY, "node.ts"].map(inSource),
    message: "This entry point must run without Node.",
  },
];

const unusedVariables = [
  "error",
  { argsIgnorePattern: "^_", varsIgnorePattern: "^_", ignoreRestSiblings: true },
];

export default defineConfig(
  globalIgnores(["dist", "bench/dist", "coverage", "schema", ".scratch"]),
  js.configs.recommended,
  {
    files: ["**/*.{js,mjs}"],
    languageOptions: { globals: { console: "readonly", process: "readonly", URL: "readonly" } },
  },
  {
    files: ["src/server/explorer/page/*.js"],
    languageOptions: {
      parser: tseslint.parser,
      parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname },
    },
    plugins: { "@typescript-eslint": tseslint.plugin },
    rules: {
      // The compiler knows the browser's globals.
      "no-undef": "off",
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-misused-promises": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Data is shown as text.",
        })),
      ],
    },
  },
  {
    files: ["**/*.ts"],
    extends: [tseslint.configs.recommended],
    rules: { "@typescript-eslint/no-unused-vars": unusedVariables },
  },
  {
    files: ["src/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts"],
      "import-x/parsers": { "@typescript-eslint/parser": [".ts"] },
      "import-x/resolver-next": [createTypeScriptImportResolver()],
    },
    rules: {
      "@typescript-eslint/no-import-type-side-effects": "error",
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "import-x/no-default-export": "error",
      "import-x/no-restricted-paths": ["error", { basePath: import.meta.dirname, zones }],
    },
  },
  {
    files: ["src/**/*.ts"],
    ignores: NODE_ONLY.map((folder) => `src/${folder}/**`),
    rules: {
      "no-restricted-imports": [
        "error",
        {
          paths: builtinModules,
          patterns: [{ group: ["node:*"], message: `Only ${NODE_ONLY.join(", ")} may depend on Node.` }],
        },
      ],
    },
  },
  {
    files: ["{test,bench}/**/*.ts"],
    // Tests read parsed JSON and hand over wrong values on purpose.
    rules: { "@typescript-eslint/no-explicit-any": "off" },
  },
  {
    files: ["test/**/*.test-d.ts"],
    // A type-level test declares values only for their types.
    rules: { "@typescript-eslint/no-unused-vars": "off" },
  },
);
