import { expect, test } from "vitest";
import { compileLongChains } from "./compile-long-chains.js";

test("chains of 100 versions type-check with TypeScript 5, and show plain types", () => {
  expect(compileLongChains("typescript5")).toMatch(/const third: { (\w+: (string|number); ){4}};/);
}, 600_000);
