// Runs statements and transactions, and turns SQLite's errors into ours.
import { demand, type ErrorCode, MigrateError } from "../base/error.js";
import { describeThrown, printable } from "../base/text.js";
import { defusePromise } from "../base/values/table.js";
import { type Driver, openDriver, type Parameter, resultCodeOf, type Statement } from "./driver.js";

/** Something that waits for the end of the transaction it happened in. */
interface Pending {
  committed?(): void;
  undone?(): void;
}

// SQLite's result codes. An extended one, such as the last, has its primary code in the low byte.
const SQL_ERROR = 1;
const BUSY = 5;
const LOCKED = 6;
const CORRUPT = 11;
const NOT_A_DATABASE = 26;
const NOT_UNIQUE = 2067;

const BEGIN_WRITING = "BEGIN IMMEDIATE";

export function hasCode<Code extends ErrorCode>(error: unknown, code: Code): error is MigrateError & { code: Code } {
  return error instanceof MigrateError && error.code === code;
}

/** An async function is not even started: what it wrote after an `await` would commit alone. */
export function isBlocking(action: unknown): boolean {
  return Object.prototype.toString.call(action) === "[object Function]";
}

export class Connection {
  /** Changes whenever a transaction starts or any part of one is undone, and so dates what was learnt inside it. */
  epoch = 0;
  #driver: Driver | undefined = openDriver();
  readonly #statements = new Map<string, Statement>();
  /** How many transactions are open, one inside the other. */
  #depth = 0;
  #isReading = false;
  /** SQLite may end a transaction on an error. What follows would then commit alone, so nothing may follow. */
  #fatal: MigrateError | undefined;
  #pending: Pending[] = [];
  /** Committed, and still to be announced. */
  readonly #committed: Pending[] = [];

  /** For a file that is read without locks: throws if it may have changed. It is called after every query. */
  demandUnchanged: (() => void) | undefined;

  constructor(
    readonly path: string,
    readonly isReadOnly = false,
  ) {}

  /** The first row of a query. */
  get(sql: string, parameters: Parameter[] = []): unknown[] | undefined {
    this.demandUsable();
    try {
      return this.#prepared(sql).get(parameters);
    } catch (cause) {
      throw this.#failed(sql, cause);
    } finally {
      this.demandUnchanged?.();
    }
  }

  /** The one value of a query that always gives a row. */
  value(sql: string, parameters: Parameter[] = []): unknown {
    return this.get(sql, parameters)?.[0];
  }

  /** Gives the number of rows changed, or "taken" if a unique index refused the statement. */
  run(sql: string, parameters: Parameter[] = []): number | "taken" {
    this.demandUsable();
    try {
      return this.#prepared(sql).run(parameters);
    } catch (cause) {
      if (resultCodeOf(cause) === NOT_UNIQUE) return "taken";
      throw this.#failed(sql, cause);
    }
  }

  /**
   * For a statement that may wait for the write lock. One that was prepared stays in progress in libsql when the lock
   * does not come, and the connection could then never commit again.
   */
  runLocking(sql: string): void {
    this.demandUsable();
    try {
      (this.#driver as Driver).exec(sql);
    } catch (cause) {
      throw this.#failed(sql, cause);
    }
  }

  transaction<Result>(action: () => Result): Result {
    this.demandWritable();
    demand(!this.#isReading, "Nothing can be written inside read(). Use transaction().");
    return this.#enclose(this.#depth ? "SAVEPOINT nested" : BEGIN_WRITING, action);
  }

  /** For an action that changes data by a single statement, and so needs no savepoint. */
  write<Result>(action: () => Result): Result {
    return this.#depth && !this.#isReading ? action() : this.transaction(action);
  }

  read<Result>(action: () => Result): Result {
    const wasReading = this.#isReading;
    return this.#enclose(this.#depth ? "SAVEPOINT nested" : "BEGIN", () => {
      // The view is fixed by the first read, not by BEGIN.
      this.get("SELECT 1 FROM file.sqlite_schema LIMIT 1");
      this.#isReading = true;
      try {
        return action();
      } finally {
        this.#isReading = wasReading;
      }
    });
  }

  defer(pending: Pending): void {
    this.#pending.push(pending);
  }

  demandUsable(): void {
    demand(this.#driver, "The database is closed.");
    if (this.#fatal) throw this.#fatal;
  }

  demandWritable(): void {
    if (!this.isReadOnly) return;
    this.demandUsable();
    throw this.readOnly("This would write");
  }

  readOnly(need: string): MigrateError {
    return this.refusal("io", `${need}, but the database was opened with readOnly.`);
  }

  demandIdle(name: string): void {
    if (this.#depth) throw new TypeError(`${name}() cannot run inside transaction() or read().`);
  }

  /** Lets go of the file, if it is attached. */
  detach(): void {
    this.#attempt("DETACH file");
  }

  close(): void {
    this.demandIdle("close");
    this.detach();
    this.#statements.clear();
    this.#driver?.close();
    this.#driver = undefined;
  }

  refusal(code: "corrupt" | "conflict" | "io" | "not-found", message: string, cause?: unknown): MigrateError {
    return new MigrateError(`${printable(this.path)}: ${message}`, { code, path: this.path, cause });
  }

  #enclose<Result>(begin: string, action: () => Result): Result {
    if (begin === BEGIN_WRITING) this.runLocking(begin);
    else this.run(begin);
    const isOutermost = this.#depth === 0;
    this.#depth++;
    if (isOutermost) this.epoch++;
    const pendingBefore = this.#pending.length;
    let result: Result;
    try {
      result = action();
      demand(!defusePromise(result), "The function returned a promise, but a transaction must be synchronous.");
      this.run(isOutermost ? "COMMIT" : "RELEASE nested");
    } catch (error) {
      this.epoch++;
      for (const pending of this.#pending.splice(pendingBefore)) pending.undone?.();
      if (isOutermost) {
        this.#fatal = undefined;
        this.#attempt("ROLLBACK");
      } else if (this.#attempt("ROLLBACK TO nested")) {
        this.#attempt("RELEASE nested");
      }
      throw error;
    } finally {
      this.#depth--;
      if (isOutermost) this.#fatal = undefined;
    }
    if (isOutermost) this.#announce();
    return result;
  }

  /** What a listener commits joins the queue, so that everyone hears of writes in their order. */
  #announce(): void {
    const isUnderWay = this.#committed.length > 0;
    for (const pending of this.#pending) this.#committed.push(pending);
    this.#pending = [];
    if (isUnderWay) return;
    for (const pending of this.#committed) pending.committed?.();
    this.#committed.length = 0;
  }

  /** For cleaning up, where an error would hide the one that matters. */
  #attempt(sql: string): boolean {
    try {
      this.run(sql);
      return true;
    } catch {
      return false;
    }
  }

  #prepared(sql: string): Statement {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = (this.#driver as Driver).prepare(sql);
      // A pragma may do its work while it is prepared.
      if (!sql.startsWith("PRAGMA")) this.#statements.set(sql, statement);
    }
    return statement;
  }

  #failed(sql: string, cause: unknown): MigrateError {
    // After an error, libsql would run the statement with its old parameters for ever.
    this.#statements.delete(sql);
    const code = (resultCodeOf(cause) ?? 0) & 0xff;
    const error = this.#refusalFor(code, cause);
    // A statement that is merely wrong for this file, as for a column that is gone, ends no transaction.
    if (this.#depth && code !== SQL_ERROR) this.#fatal = error;
    return error;
  }

  #refusalFor(code: number, cause: unknown): MigrateError {
    const reason = describeThrown(cause);
    switch (code) {
      case BUSY:
      case LOCKED:
        return this.refusal("conflict", "Another connection keeps the database locked.", cause);
      case SQL_ERROR:
      case CORRUPT:
      case NOT_A_DATABASE:
        return this.refusal("corrupt", `The file is damaged, or is not a try-migrate database: ${reason}.`, cause);
      default:
        return this.refusal("io", `Cannot use the database: ${reason}.`, cause);
    }
  }
}
