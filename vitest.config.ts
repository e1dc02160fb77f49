import { defineConfig } from "vitest/config";

const corpus = process.env.MAKOGATE_CORPUS;
if (!corpus) console.warn("MAKOGATE_CORPUS is not set, so the tests on public register data are left out.");

export default defineConfig({
  test: {
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 50 } },
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["test/unit/**/*.test.ts", ...(corpus ? ["test/corpus/*.test.ts"] : [])],
          exclude: ["**/*.kafka.test.ts"],
        },
      },
      {
        extends: true,
        test: {
          name: "kafka",
          include: ["test/kafka/*.test.ts", ...(corpus ? ["test/corpus/*.kafka.test.ts"] : [])],
          globalSetup: "test/support/global-setup.ts",
        },
      },
    ],
  },
});
