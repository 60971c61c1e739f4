import js from "@eslint/js";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** Code in `folder` imports no file from `from`, but for the paths `except` within it. */
const forbid = (folder, from, except = []) => ({ target: folder, from, except });

const DIRECTION_OF_IMPORTS = [
  forbid("ad-transform", ".", ["ad-transform", "node_modules"]),
  forbid("ad-transform/runtime", "ad-transform", ["runtime"]),
  forbid("model", ".", ["model", "ad-transform/kernel.ts", "node_modules"]),
  forbid("drivers", ["tests", "scripts"]),
];

/** The model names the kernel library as a user's code does. It uses no package, but for the type of integer fields. */
const MODEL_IMPORTS = [
  { regex: "^(?!\\.|mm5-adjoint/kernel$|ndarray$)|/ad-transform/", message: "Import only mm5-adjoint/kernel." },
  { regex: "^ndarray$", allowTypeImports: true, message: "Make arrays with zeros from mm5-adjoint/kernel." },
];

/** What the scripts of a report find in the page. */
const PAGE_GLOBALS = [
  ...["d3", "Plot", "window", "document", "atob", "requestAnimationFrame"],
  ...["Blob", "DecompressionStream", "ResizeObserver", "Response", "XMLSerializer"],
];

export default defineConfig(
  { ignores: ["generated", "out", "node_modules"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { files: ["**/*.js"], languageOptions: { globals: { process: "readonly", console: "readonly", URL: "readonly" } } },
  {
    files: ["drivers/reports/browser/*.js"],
    languageOptions: {
      globals: { ...Object.fromEntries(PAGE_GLOBALS.map((name) => [name, "readonly"])), process: "off" },
    },
  },
  {
    files: ["**/*.ts"],
    ignores: ["tests/**"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts", ".js"],
      "import-x/ignore": ["/generated/", "/node_modules/"],
      "import-x/resolver-next": [createNodeResolver({ extensionAlias: { ".js": [".ts", ".js"] } })],
    },
    rules: {
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "import-x/no-restricted-paths": ["error", { basePath: import.meta.dirname, zones: DIRECTION_OF_IMPORTS }],
    },
  },
  { files: ["model/**"], rules: { "no-restricted-imports": ["error", { patterns: MODEL_IMPORTS }] } },
);
