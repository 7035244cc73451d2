export { openDatabase } from "./database.js";
export { collection } from "./definition.js";
export { restoreDatabase } from "./restore.js";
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
  Upgrade,
  UpgradeContext,
} from "./types.js";
