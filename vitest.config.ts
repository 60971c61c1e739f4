import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["tests/**/*.test.ts"], maxWorkers: "100%", testTimeout: 240_000, hookTimeout: 240_000 },
});
