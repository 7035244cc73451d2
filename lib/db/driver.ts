// The little that is needed of SQLite, from `node:sqlite` or from libsql.
import { createRequire } from "node:module";
import { describeThrown } from "../base/text.js";

export type Parameter = string | number | Uint8Array | null;

export interface Statement {
  /** Gives the number of rows changed. */
  run(parameters: Parameter[]): number;
  /**
   * The first row. Select expressions, never a bare column, and stored text as bytes or hex: libsql cuts text at a NUL,
   * and aborts the process on bad UTF-8 in a value or in a column's declaration.
   */
  get(parameters: Parameter[]): unknown[] | undefined;
}

/** A connection to an empty database in memory. */
export interface Driver {
  prepare(sql: string): Statement;
  /** Runs a statement, and leaves nothing of it behind. */
  exec(sql: string): void;
  close(): void;
}

type Native<Prepared> = new (
  path: string,
) => {
  prepare(sql: string): Prepared;
  exec(sql: string): void;
  close(): void;
};

interface NodeStatement {
  run(...parameters: Parameter[]): { changes: number };
  get(...parameters: Parameter[]): object | undefined;
  setReturnArrays?(enabled: boolean): void;
}

interface LibsqlStatement {
  reader: boolean;
  raw(): void;
  run(parameters: Parameter[]): { changes: number };
  get(parameters: Parameter[]): unknown[] | undefined;
}

export function openDriver(): Driver {
  const builtIn = process.getBuiltinModule?.("node:sqlite") as { DatabaseSync: Native<NodeStatement> } | undefined;
  return builtIn ? connect(builtIn.DatabaseSync, fromNode) : connect(requireLibsql(), fromLibsql);
}

/** The text that a query selected with `hex(...)`. */
export function textFromHex(hex: unknown): string {
  return Buffer.from(String(hex), "hex").toString();
}

/** SQLite's extended result code, if the error is SQLite's. */
export function resultCodeOf(error: unknown): number | undefined {
  const { errcode, rawCode } = error as { errcode?: number; rawCode?: number };
  return errcode ?? rawCode;
}

function connect<Prepared>(Database: Native<Prepared>, adapt: (statement: Prepared) => Statement): Driver {
  const database = new Database(":memory:");
  return {
    close: () => database.close(),
    exec: (sql) => database.exec(sql),
    prepare: (sql) => adapt(database.prepare(sql)),
  };
}

function fromNode(statement: NodeStatement): Statement {
  // Rows are objects before Node 22.16.
  statement.setReturnArrays?.(true);
  return {
    run: (parameters) => statement.run(...parameters).changes,
    get(parameters) {
      const row = statement.get(...parameters);
      return !row || Array.isArray(row) ? row : Object.values(row);
    },
  };
}

function fromLibsql(statement: LibsqlStatement): Statement {
  if (statement.reader) statement.raw();
  return { run: (parameters) => statement.run(parameters).changes, get: (parameters) => statement.get(parameters) };
}

function requireLibsql(): Native<LibsqlStatement> {
  try {
    // In a CommonJS bundle, `import.meta` is empty.
    return createRequire(import.meta.url ?? __filename)("libsql");
  } catch (cause) {
    // Node lists the stack of requires after the first line.
    const reason = describeThrown(cause).replace(/\\n.*/, "");
    throw new Error(
      `Node ${process.versions.node} has no node:sqlite, and libsql cannot be loaded (${reason}). Run "npm install libsql", or use Node 22.13 or newer.`,
      { cause },
    );
  }
}
