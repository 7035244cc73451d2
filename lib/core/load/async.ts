// The loaders that await each `migrateAsync`.
import { failure } from "../../base/error.js";
import { boundsOf } from "../../base/limits.js";
import { chainOf } from "../chain/links.js";
import type { Context, Reading, Step, Version } from "../chain/types.js";
import { unopposed } from "./ambiguity.js";
import { carry } from "./carry/carry.js";
import { historyOf } from "./carry/history.js";
import { find, type Loaded, loadedFrom, type Result, type Success, startPass, successOf } from "./load.js";
import type { Form, InferAs, LoadOptions } from "./options.js";
import { type Source, textSource, valueSource } from "./source.js";
import { arrive, call, formFor, stepFailed } from "./step.js";
import { upgrade } from "./upgrade.js";

/** As `tryMigrate`, and awaits each `migrateAsync`. */
export function tryMigrateAsync<V extends Version, As extends Form = "value">(
  head: V,
  input: string | Uint8Array,
  options?: LoadOptions<As>,
): Promise<Result<InferAs<V, As>>> {
  return eventualResultOf(() => loadAsync(head, textSource(input, boundsOf(options?.limits)), options), options);
}

/** As `tryMigrateValue`, and awaits each `migrateAsync`. */
export function tryMigrateValueAsync<V extends Version, As extends Form = "value">(
  head: V,
  value: unknown,
  options?: LoadOptions<As>,
): Promise<Result<InferAs<V, As>>> {
  return eventualResultOf(() => loadAsync(head, valueSource(value, boundsOf(options?.limits)), options), options);
}

async function eventualResultOf<Value>(
  loader: () => Promise<Loaded>,
  options?: LoadOptions<Form>,
): Promise<Result<Value>> {
  try {
    return successOf(await loader(), options) as Success<Value>;
  } catch (error) {
    return failure(error);
  }
}

/** As `load`, and awaits each `migrateAsync`. */
export async function loadAsync(
  head: Version,
  source: Source,
  options?: LoadOptions<Form>,
  header?: number,
): Promise<Loaded> {
  const pass = startPass(options, header);
  const found = find(head, source, pass);
  if (pass.stated || !pass.refusesAmbiguous) return loadedFrom(found, await upgradeAsync(head, found, pass));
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
    const history = to.steps === "stored" ? undefined : historyOf(old, context);
    returned = await call(convert, to.steps, old.value, formFor(old, to, to.steps, context));
    if (history) returned = carry(returned, to, history);
  } catch (cause) {
    throw stepFailed(old, to, cause);
  }
  return arrive(old, to, returned, context);
}
