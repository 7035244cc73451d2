export { type Attempt, type ErrorCode, type Failure, type Issue, MigrateError, type Path } from "./error.js";
export { evolve } from "./evolve/evolve.js";
export type { EvolvedSchema } from "./evolve/types.js";
export type { BinaryFormat, Format, TextFormat } from "./formats/format.js";
export { json } from "./formats/json.js";
export { jsonc } from "./formats/jsonc.js";
export { toml } from "./formats/toml.js";
export type { Limits } from "./limits.js";
export { tryMigrateAsync, tryMigrateValueAsync } from "./load/async.js";
export {
  type Detected,
  detect,
  type LoadOptions,
  migrate,
  type Result,
  type Success,
  tryMigrate,
  tryMigrateValue,
} from "./load/load.js";
export type { MarkerOption } from "./marker.js";
export { versioned } from "./nested/versioned.js";
export {
  type AnyVersion,
  defineVersion,
  type Infer,
  type InferStored,
  type NextVersion,
  type Version,
  type WrittenBy,
  type WrittenByAny,
} from "./version.js";
export { serialize, type WriteOptions } from "./write/serialize.js";
