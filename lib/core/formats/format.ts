// A format turns stored text or bytes into plain data, and back: `port = 80` into `{ port: 80 }`. It knows nothing of
// versions. The built-in ones wrap a fast parser, and refuse what that parser would change without a word.

/** A format of strings. The library decodes bytes for it. */
export interface TextFormat {
  readonly name: string;
  readonly binary?: false | undefined;
  parse(input: string): unknown;
  stringify(value: unknown): string;
  /** Optional: spots nesting past `maxDepth` before `parse` spends memory on it. */
  isTooDeep?(input: string, maxDepth: number): boolean;
}

/** A format of bytes. */
export interface BinaryFormat {
  readonly name: string;
  readonly binary: true;
  parse(input: Uint8Array): unknown;
  stringify(value: unknown): Uint8Array;
}

export type Format = TextFormat | BinaryFormat;
