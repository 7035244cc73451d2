// Runs statements and transactions, and turns SQLite's errors into ours.
import { demand, MigrateError } from "../base/error.js";
import { describeThrown, printable } from "../base/text.js";
import { defusePromise } from "../base/values/table.js";
import { type Driver, openDriver, type Parameter, resultCodeOf, type Statement } from "./driver.js";

/** Something that waits for the end of the transaction it happened in. */
interface Pending {
  committed?(): void;
  undone?(): void;
}

const [ERROR, BUSY, LOCKED, CORRUPT, NOT_A_DATABASE, NOT_UNIQUE] = [1, 5, 6, 11, 26, 2067];

const BEGIN_WRITING = "BEGIN IMMEDIATE";

/** What `run` gives for a statement that a unique index refused. */
export const TAKEN = -1;

export class Connection {
  /** Changes whenever a transaction starts or any part of one is undone, and so dates what was learnt inside it. */
  epoch = 0;
  #driver: Driver | undefined = openDriver();
  readonly #statements = new Map<string, Statement>();
  #depth = 0;
  #isReading = false;
  /** SQLite may end a transaction on an error. What follows would then commit alone, so nothing may follow. */
  #fatal: MigrateError | undefined;
  #pending: Pending[] = [];
  readonly #committed: Pending[] = [];

  constructor(readonly path: string) {}

  get(sql: string, parameters: Parameter[] = []): unknown[] | undefined {
    this.demandUsable();
    try {
      return this.#prepared(sql).get(parameters);
    } catch (cause) {
      throw this.#failed(sql, cause);
    }
  }

  /** Gives the number of rows changed, or `TAKEN`. */
  run(sql: string, parameters: Parameter[] = []): number {
    this.demandUsable();
    try {
      return this.#prepared(sql).run(parameters);
    } catch (cause) {
      if (resultCodeOf(cause) === NOT_UNIQUE) return TAKEN;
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

  demandIdle(name: string): void {
    if (this.#depth) throw new TypeError(`${name}() cannot run inside transaction() or read().`);
  }

  close(): void {
    this.demandIdle("close");
    this.#attempt("DETACH file");
    this.#statements.clear();
    this.#driver?.close();
    this.#driver = undefined;
  }

  refusal(code: "corrupt" | "conflict" | "io", message: string, cause?: unknown): MigrateError {
    return new MigrateError(`${printable(this.path)}: ${message}`, { code, path: this.path, cause });
  }

  #enclose<Result>(begin: string, action: () => Result): Result {
    if (begin === BEGIN_WRITING) this.runLocking(begin);
    else this.run(begin);
    const isOutermost = this.#depth++ === 0;
    if (isOutermost) this.epoch++;
    const known = this.#pending.length;
    let result: Result;
    try {
      result = action();
      demand(!defusePromise(result), "The function returned a promise, but a transaction must be synchronous.");
      this.run(isOutermost ? "COMMIT" : "RELEASE nested");
    } catch (error) {
      this.epoch++;
      for (const pending of this.#pending.splice(known)) pending.undone?.();
      if (isOutermost) {
        this.#fatal = undefined;
        this.#attempt("ROLLBACK");
      } else if (this.#attempt("ROLLBACK TO nested")) this.#attempt("RELEASE nested");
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
    const code = (resultCodeOf(cause) ?? 0) & 255;
    const reason = describeThrown(cause);
    const error = [BUSY, LOCKED].includes(code)
      ? this.refusal("conflict", "Another connection keeps the database locked.", cause)
      : [ERROR, CORRUPT, NOT_A_DATABASE].includes(code)
        ? this.refusal("corrupt", `The file is damaged, or is not a try-migrate database: ${reason}.`, cause)
        : this.refusal("io", `Cannot use the database: ${reason}.`, cause);
    if (this.#depth && code !== ERROR) this.#fatal = error;
    return error;
  }
}
