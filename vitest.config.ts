import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const lib = fileURLToPath(new URL("lib", import.meta.url));

export default defineConfig({
  resolve: { alias: [{ find: /^try-migrate(\/\w+)?$/, replacement: `${lib}$1/index.ts` }] },
  test: {
    include: ["spec/**/*.test.ts"],
    setupFiles: ["spec/support/seed.ts"],
    testTimeout: 120_000,
    typecheck: { enabled: true, include: ["spec/**/*.test-d.ts"], tsconfig: "spec/tsconfig.json" },
  },
});
