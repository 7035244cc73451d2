import { getOwn } from "../base/values/table.js";
import { OWN_KEYS } from "../buildpack/own-keys.js";
import { identify, type Source } from "../core/internal.js";
import { contentIn } from "../file/content.js";
import { toml, type Version } from "../index.js";

type TablePath = string[] | undefined;

/** A file, or standard input, and the table of it that the call names. */
export interface Input {
  name: string;
  bytes: Uint8Array;
  table: TablePath;
}

/** The document or table to read. */
export function inputSource(head: Version, { name, bytes, table }: Input): Source {
  return contentIn(bytes, name, { table, aside: mayBeLayer(table) ? layerKeysIn(head, bytes, name) : [] }).source;
}

/** A buildpack's layer file keeps its data under `[metadata]`, beside a few keys that are not the chain's. */
export function mayBeLayer(table: TablePath): boolean {
  return table?.length === 1 && table[0] === "metadata";
}

/** The keys to set aside, so that `[metadata]` is read as `cachedLayer` reads it. There are none if it fits whole. */
export function layerKeysIn(head: Version, bytes: Uint8Array, name: string): string[] {
  const { source } = contentIn(bytes, name, { table: "metadata" });
  const keys = OWN_KEYS.filter((key) => getOwn(source(toml).document, key) !== undefined);
  return keys.length && identify(head, source) ? [] : keys;
}
