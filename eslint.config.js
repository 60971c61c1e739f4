import { readdirSync } from "node:fs";
import js from "@eslint/js";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** Code in `folder` imports no file from `from`, but for the paths `except` within it. */
const forbid = (folder, from, except = []) => ({ target: folder, from, except });

/** The layers of drivers/. Each imports only those before it, types included. */
const LAYERS = ["common", "algebra", "cases", "formats", "simulation", "assimilation", "reports", "commands"];
const layersAfter = (layer) => LAYERS.slice(LAYERS.indexOf(layer) + 1).map((later) => `drivers/${later}`);

/** cli/ starts the commands, and they share code only through run/ or a lower layer. */
const COMMANDS = readdirSync(new URL("drivers/commands", import.meta.url)).filter((name) => name !== "cli");

const DIRECTION_OF_IMPORTS = [
  forbid("ad-transform", ".", ["ad-transform", "node_modules"]),
  forbid("ad-transform/runtime", "ad-transform", ["runtime"]),
  forbid("model", ".", ["model", "ad-transform/kernel.ts", "node_modules"]),
  forbid("drivers", ["tests", "scripts", "lib"]),
  forbid("drivers", "ad-transform", ["caller.ts", "compiler.ts", "runtime/index.ts", "verify/index.ts"]),
  forbid(["drivers/!(simulation)/**", "drivers/simulation/!(kernels.ts)", "drivers/simulation/*/**"], "generated"),
  forbid(["drivers/common", "drivers/algebra"], "model"),
  ...LAYERS.slice(0, -1).map((layer) => forbid(`drivers/${layer}`, layersAfter(layer))),
  ...COMMANDS.map((name) => forbid(`drivers/commands/${name}`, "drivers/commands", [...new Set([name, "run"])])),
  forbid("lib", layersAfter("assimilation")),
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
  {
    files: ["**/*.{js,mjs}"],
    languageOptions: { globals: { process: "readonly", console: "readonly", URL: "readonly" } },
  },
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
  {
    files: ["drivers/**/*.ts", "lib/**"],
    ignores: ["drivers/commands/**"],
    rules: {
      "no-console": "error",
      "no-restricted-imports": ["error", "commander"],
      "no-restricted-properties": [
        "error",
        ...["stdout", "stderr"].map((property) => ({ object: "process", property })),
      ],
    },
  },
  { files: ["model/**"], rules: { "no-restricted-imports": ["error", { patterns: MODEL_IMPORTS }] } },
);
