// The one door to the core for the entry points, beside what lib/index.ts makes public. The linter holds that.
// Whatever is not named here can change without a look outside lib/core. Each name is documented where it is defined.

// biome-ignore-all assist/source/organizeImports: the names are grouped by what they are for.

// Ask about a chain.
export { isVersion } from "./chain/version.js";
export { laterMarkersOf, versionNumbered, versionsOf } from "./chain/links.js";
export { admits, keyOf } from "./chain/marker.js";

// Load: make a source, then load it by matching or as a stated version.
export { parseDocument, parsedSource, type Source, textSource } from "./load/source.js";
export { type Loaded, load, successOf } from "./load/load.js";
export { checkLoadOptions } from "./load/options.js";
export { loadAsync } from "./load/async.js";

// The parts of a load, for those who inspect one.
export type { Reading } from "./chain/types.js";
export { identify, issuesWith, readAs } from "./load/inspect.js";
export { upgrade } from "./load/upgrade.js";
export { disagreements } from "./load/ambiguity.js";

// The stored form of a reading.
export { storedOf } from "./load/stored.js";
export { bodyOf, documentOf } from "./write/document.js";

// Accept a stored form, and write it.
export { accept } from "./write/serialize.js";
export { downgrade } from "./write/downgrade.js";
export { misreading, write } from "./write/write.js";
export { canStore } from "./load/round-trip.js";

// What a step changed.
export type { Change } from "./chain/change.js";
export { changesOf, mixes, trace } from "./evolve/trace.js";

// Walk a schema.
export { type Action, ANYTHING, type Schema, type Shape, shapeOf } from "./schema/shape.js";
export { headOf } from "./chain/version.js";
export { hasDefault, whenAbsent } from "./schema/traits.js";
export { transforms } from "./schema/reader.js";
export { readersWithin, readPartAs } from "./load/within.js";
export { fixedTarget, hasParameter, recursionOf } from "./schema/lazy.js";
