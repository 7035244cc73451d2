export type Table = Record<string, unknown>;

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

/** An object that is nothing but its keys: it has no class. */
export function isPlain(value: unknown): value is Table {
  if (!isObject(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype || Object.getPrototypeOf(prototype) === null;
}

/** What an object schema may read. Arrays, dates, maps and bytes hold more than their keys show. */
export function isTable(value: unknown): value is Table {
  return isPlain(value) || Object.prototype.toString.call(value) === "[object Object]";
}

export function getOwn(table: unknown, key: string | number): unknown {
  return isObject(table) && Object.hasOwn(table, key) ? (table as Table)[key] : undefined;
}

/** Assigns a key as data, even `__proto__`. */
export function setOwn(table: object, key: string | number, value: unknown): void {
  if (key !== "__proto__") (table as Table)[key] = value;
  else Object.defineProperty(table, key, { value, enumerable: true, writable: true, configurable: true });
}

export function without(table: Table, ...keys: string[]): Table {
  const rest: Table = {};
  for (const key of Object.keys(table)) if (!keys.includes(key)) setOwn(rest, key, table[key]);
  return rest;
}

/** Whether a value is a promise. If so, its rejection can no longer end the process. */
export function defusePromise(value: unknown): boolean {
  if (typeof (value as PromiseLike<unknown> | undefined)?.then !== "function") return false;
  Promise.resolve(value).catch(() => {});
  return true;
}
