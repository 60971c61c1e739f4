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

const COMMON = {
  testTimeout: 240_000,
  hookTimeout: 240_000,
  restoreMocks: true,
  unstubEnvs: true,
  experimental: { fsModuleCache: true },
};

const LONG = "tests/**/*.long.test.ts";
const isLong = (path: string): boolean => path.endsWith(".long.test.ts");

export default defineConfig({
  test: {
    maxWorkers: "100%",
    globalSetup: "tests/support/global-setup.ts",
    // `npm test` runs the quick projects, and `npm run test:long` the long ones.
    // Loading the model and the compiler, and warming them up, takes longer than most tests do. So files share their
    // processes, and must undo what they change. Only those that replace modules get processes of their own.
    // The projects do not extend this file: each would repeat the global setup, and ignore --maxWorkers.
    projects: [
      { name: "quick", include: ["tests/**/*.test.ts"], exclude: [LONG, ...mocking], isolate: false },
      { name: "quick-isolated", include: mocking.filter((path) => !isLong(path)) },
      { name: "long", include: [LONG], exclude: mocking, isolate: false },
      { name: "long-isolated", include: mocking.filter(isLong) },
    ].map((project) => ({ test: { ...COMMON, ...project } })),
  },
});
