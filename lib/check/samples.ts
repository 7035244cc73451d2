// Picks few samples that between them show much.
import { setOwn, type Table } from "../base/values/table.js";

export const MOST_SAMPLES = 8;
/** How many tables take their keys and values at random. */
const MIXES = 4;
/** Each alternative of a union gets a sample, up to this many. */
const MOST_ALTERNATIVES = 64;

/** A key of a table, and the values to try under it. */
export interface Column {
  key: string;
  required: boolean;
  samples: unknown[];
}

/** The first of each list, then the second of each, and so on. */
export function interleave(lists: unknown[][]): unknown[] {
  const rounds = Array.from({ length: 2 * MOST_SAMPLES }, (_, round) =>
    lists.flatMap((list) => list.slice(round, round + 1)),
  );
  return rounds.flat().slice(0, Math.max(2 * MOST_SAMPLES, Math.min(lists.length, MOST_ALTERNATIVES)));
}

/** Lists of one length, given the samples for each position. Neighbouring items differ where they can. */
export function sampleLists(positions: unknown[][]): unknown[][] {
  if (positions.some((samples) => !samples.length)) return [];
  const count = Math.min(MOST_SAMPLES, Math.max(1, ...positions.map((samples) => samples.length)));
  return Array.from({ length: count }, (_, turn) =>
    positions.map((samples, index) => samples[(turn + index) % samples.length]),
  );
}

/** The smallest table, full ones that go through every column's samples side by side, and a few mixes. */
export function sampleTables(all: Column[]): Table[] {
  if (all.some(({ required, samples }) => required && !samples.length)) return [];
  const columns = all.filter(({ samples }) => samples.length);
  const build = (pick: (column: Column) => number | undefined): Table => {
    const table: Table = {};
    for (const column of columns) {
      const turn = pick(column);
      if (turn !== undefined) setOwn(table, column.key, column.samples[turn % column.samples.length]);
    }
    return table;
  };
  // A Lehmer generator with a fixed seed, so that a chain always gets the same report.
  let seed = 1;
  const random = (): number => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed >> 8;
  };
  const turns = Math.min(MOST_SAMPLES, Math.max(0, ...columns.map(({ samples }) => samples.length)));
  return [
    build(({ required }) => (required ? 0 : undefined)),
    ...Array.from({ length: turns }, (_, turn) => build(() => turn)),
    ...Array.from({ length: columns.length > 1 ? MIXES : 0 }, () =>
      build(({ required }) => (required || random() % 2 ? random() : undefined)),
    ),
  ];
}
