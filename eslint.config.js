import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** Imports run one way: drivers -> generated -> runtime, and model -> the compiler's kernel types. */
const forbidImports = (folder, others) => ({
  files: [`${folder}/**`],
  rules: {
    "no-restricted-imports": [
      "error",
      { patterns: [{ regex: `^(\\.\\./)+(${others.join("|")})/`, message: `${folder}/ must not import this.` }] },
    ],
  },
});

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
  forbidImports("ad-transform", ["model", "generated", "drivers"]),
  forbidImports("model", ["ad-transform", "generated", "drivers"]),
);
