/**
 * Admits any value. A function without parameters is typed before the schema is known,
 * and the literals and the tuple in this union stop TypeScript from widening what it returns.
 */
export type Unwidened =
  "" | 0 | 0n | true | [] | Unwidened[] | { [key: string]: Unwidened } | NonNullable<unknown> | null | undefined;
