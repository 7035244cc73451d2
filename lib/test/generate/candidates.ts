/** Guesses at the values of a leaf. Only those that its schema accepts are kept. */
export interface Candidates {
  /** Values that a step is likely to take without complaint. */
  ordinary: unknown[];
  /** For each edge, the values that would serve as it, the best first. */
  edges: unknown[][];
  others: unknown[];
}

export function alone(value: unknown): unknown[] {
  return [value];
}

/** Every one of these values is an edge. */
export function allOf(values: unknown[]): Candidates {
  return { ordinary: values, edges: values.map(alone), others: [] };
}

export function joined(...all: Candidates[]): Candidates {
  return {
    ordinary: all.flatMap(({ ordinary }) => ordinary),
    edges: all.flatMap(({ edges }) => edges),
    others: all.flatMap(({ others }) => others),
  };
}
