import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import {
  defineVersion,
  type ErrorCode,
  type Format,
  type MarkerOption,
  MigrateError,
  type Result,
  type Version,
} from "try-migrate";
import type { GenericSchema } from "valibot";
import { expect, onTestFinished } from "vitest";
import { root } from "./processes.js";

export const same = <T>(old: T): T => old;

/** An instance whose state no copy can take along. */
export class Hidden {
  readonly #text: string;
  constructor(text: string) {
    this.#text = text;
  }
  get text(): string {
    return this.#text;
  }
}

interface Options {
  version?: number;
  format?: Format;
  strict?: boolean;
  marker?: MarkerOption;
}

// biome-ignore lint/suspicious/noExplicitAny: steps in tests take and return wrong values on purpose
type LooseStep = (old: any, stored: any) => unknown;

export const only = <S extends GenericSchema>(schema: S, options?: Options): Version<number, S> =>
  defineVersion({ version: 1, schema, ...options });

export const next = <S extends GenericSchema>(
  from: Version,
  schema: S,
  migrate: LooseStep = same,
  options: Options & { downgrade?: LooseStep } = {},
): Version<number, S> => defineVersion({ version: from.version + 1, from, schema, migrate, ...options }) as never;

type Outcome = { ok?: boolean; error?: unknown };

export function loaded<Value>(result: Result<Value>): Value {
  if (!result.ok) throw result.error;
  return result.value;
}

export function refused<Code extends ErrorCode>({ ok, error }: Outcome, code: Code): MigrateError<Code> {
  expect(error, ok ? "it loaded" : (error as Error).message).toMatchObject({ code });
  expect(error).toBeInstanceOf(MigrateError);
  return error as MigrateError<Code>;
}

export function thrown<Code extends ErrorCode>(action: () => unknown, code: Code): MigrateError<Code> {
  try {
    action();
  } catch (error) {
    return refused({ error }, code);
  }
  return expect.fail(`expected ${code}`);
}

/** The closest version's issues, as `path: message` lines. */
export function issues(result: Outcome): string[] {
  const { attempts, closest } = refused(result, "no-match");
  const found = attempts.find(({ version }) => version === closest)?.issues ?? [];
  return found.map(({ path, message }) => `${path.join(".")}: ${message}`);
}

export const temporaryFolder = (): string => realpathSync(mkdtempSync(join(tmpdir(), "try-migrate-")));

/** A folder that goes when the test ends. */
export function scratchFolder(): string {
  const folder = temporaryFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeFiles(folder: string, files: Record<string, string | Uint8Array>): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

/** Installs the built package and its development dependencies. */
export function installIn(folder: string): void {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/try-migrate"));
  for (const name of readdirSync(join(root, "node_modules")).filter((name) => !name.startsWith("."))) {
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name));
  }
}

/** A scratch folder with these files, in which the package is installed. */
export function scratchProject(files: Record<string, string | Uint8Array> = {}): string {
  const folder = scratchFolder();
  installIn(folder);
  writeFiles(folder, files);
  return folder;
}
