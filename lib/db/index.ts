export { openDatabase } from "./database.js";
export { collection } from "./definition.js";
export type {
  Change,
  Collection,
  CollectionDefinition,
  CollectionOf,
  Database,
  DatabaseOptions,
  Index,
  IndexOptions,
  IntegrityProblem,
  IntegrityReport,
  Key,
  MigrateOptions,
  Progress,
  Range,
  UniqueIndex,
} from "./types.js";
