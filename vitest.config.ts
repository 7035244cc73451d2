import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const lib = fileURLToPath(new URL("lib", import.meta.url));

export default defineConfig({
  resolve: { alias: [{ find: /^try-migrate(\/\w+)?$/, replacement: `${lib}$1/index.ts` }] },
  test: {
    include: ["spec/**/*.test.ts"],
    setupFiles: ["spec/support/seed.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The default spares one core, which is half of a small machine.
    maxWorkers: "100%",
    // Files share their worker and its modules, so a test must put back whatever global it changes.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    unstubGlobals: true,
    // Node 20 parses these certificates at every start. The tests start hundreds of processes, and none uses TLS.
    env: { NODE_EXTRA_CA_CERTS: "" },
    typecheck: { enabled: true, include: ["spec/**/*.test-d.ts"], tsconfig: "spec/tsconfig.json" },
  },
});
