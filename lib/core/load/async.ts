// The loaders that await each `migrateAsync`.
import { failure } from "../../base/error.js";
import { boundsOf } from "../../base/limits.js";
import { chainOf } from "../chain/links.js";
import type { Context, Infer, Reading, Step, Version } from "../chain/types.js";
import { unopposed } from "./ambiguity.js";
import { carry } from "./carry/carry.js";
import { historyOf } from "./carry/history.js";
import { find, type Loaded, loadedFrom, type Result, startPass, successOf } from "./load.js";
import type { LoadOptions } from "./options.js";
import { type Source, textSource, valueSource } from "./source.js";
import { readStated } from "./stated.js";
import { arrive, stepFailed } from "./step.js";
import { storedOf } from "./stored.js";
import { upgrade } from "./upgrade.js";

/** As `tryMigrate`, and awaits each `migrateAsync`. */
export function tryMigrateAsync<V extends Version>(
  head: V,
  input: string | Uint8Array,
  options?: LoadOptions,
): Promise<Result<Infer<V>>> {
  return eventualResultOf(() => loadAsync(head, textSource(input, boundsOf(options?.limits)), options));
}

/** As `tryMigrateValue`, and awaits each `migrateAsync`. */
export function tryMigrateValueAsync<V extends Version>(
  head: V,
  value: unknown,
  options?: LoadOptions,
): Promise<Result<Infer<V>>> {
  return eventualResultOf(() => loadAsync(head, valueSource(value, boundsOf(options?.limits)), options));
}

async function eventualResultOf(loader: () => Promise<Loaded>): Promise<Result<unknown>> {
  try {
    return successOf(await loader());
  } catch (error) {
    return failure(error);
  }
}

/** As `load`, and awaits each `migrateAsync`. */
export async function loadAsync(
  head: Version,
  source: Source,
  options?: LoadOptions,
  stated?: number,
): Promise<Loaded> {
  const pass = startPass(options);
  const found = stated === undefined ? find(head, source, pass) : readStated(head, stated, source, pass);
  if (stated !== undefined || !pass.refusesAmbiguous) return loadedFrom(found, await upgradeAsync(head, found, pass));
  const upgrades = unopposed(head, found, source, pass, upgradeAsync);
  let turn = upgrades.next();
  while (!turn.done) {
    turn = await turn.value.then(
      (reading) => upgrades.next(reading),
      (error) => upgrades.throw(error),
    );
  }
  return loadedFrom(found, turn.value);
}

async function upgradeAsync(head: Version, start: Reading, context: Context): Promise<Reading> {
  let reading = start;
  for (const { version } of chainOf(head).toReversed()) {
    if (version.migrateAsync && version.version > reading.version.version)
      reading = await stepAsync(
        upgrade(version.from as Version, reading, context),
        version,
        version.migrateAsync,
        context,
      );
  }
  return upgrade(head, reading, context);
}

async function stepAsync(old: Reading, to: Version, convert: Step, context: Context): Promise<Reading> {
  let returned: unknown;
  try {
    const history = historyOf(old, context);
    returned = await convert(old.value as never, storedOf(old) as never);
    if (history) returned = carry(returned, to, history);
  } catch (cause) {
    throw stepFailed(old, to, cause);
  }
  return arrive(old, to, returned, context);
}
