import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { defineConfig } from "vitest/config";

const TESTS = join(import.meta.dirname, "tests");

/** Whether a file replaces a module, itself or through the helpers in tests/ that it imports. */
function mocksModules(file: string): boolean {
  const text = readFileSync(file, "utf8");
  const imports = [...text.matchAll(/from "(\.[^"]*)\.js"/g)].map(([, path]) => join(dirname(file), `${path}.ts`));
  const helpers = imports.filter((path) => path.startsWith(TESTS) && existsSync(path));
  return /\bvi\.(mock|doMock)\(/.test(text) || helpers.some(mocksModules);
}

const mocking = readdirSync(TESTS, { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".test.ts") && mocksModules(join(TESTS, name)))
  .map((name) => `tests/${name}`);

export default defineConfig({
  test: {
    maxWorkers: "100%",
    testTimeout: 240_000,
    hookTimeout: 240_000,
    globalSetup: "tests/support/global-setup.ts",
    // Loading the model and the compiler, and warming them up, takes longer than most tests do. So files share their
    // processes, and must undo what they change. Only those that replace modules get processes of their own.
    projects: [
      { extends: true, test: { name: "shared", include: ["tests/**/*.test.ts"], exclude: mocking, isolate: false } },
      { extends: true, test: { name: "isolated", include: mocking } },
    ],
    restoreMocks: true,
    unstubEnvs: true,
    experimental: { fsModuleCache: true },
  },
});
