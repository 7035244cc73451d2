export { type Attempt, type ErrorCode, type Failure, type Issue, MigrateError, type Path } from "./base/error.js";
export type { Limits } from "./base/limits.js";
export type { MarkerOption } from "./core/chain/marker.js";
export type {
  AnyVersion,
  Infer,
  InferStored,
  NextVersion,
  Version,
  WrittenBy,
  WrittenByAny,
} from "./core/chain/types.js";
export { defineVersion } from "./core/chain/version.js";
export { evolve } from "./core/evolve/evolve.js";
export type { EvolvedSchema } from "./core/evolve/types.js";
export type { BinaryFormat, Format, TextFormat } from "./core/formats/format.js";
export { json } from "./core/formats/json.js";
export { jsonc } from "./core/formats/jsonc.js";
export { toml } from "./core/formats/toml.js";
export { tryMigrateAsync, tryMigrateValueAsync } from "./core/load/async.js";
export {
  type Detected,
  detect,
  migrate,
  type Result,
  type Success,
  tryMigrate,
  tryMigrateValue,
} from "./core/load/load.js";
export type { Form, InferAs, LoadOptions } from "./core/load/options.js";
export { versioned } from "./core/nested/versioned.js";
export { serialize, type WriteOptions } from "./core/write/serialize.js";
