// Fetches many rows as one. A driver's cost is mostly for each cell it hands over, and no statement stays open.
// The one cell is "labels;versions;sizes;bodies". Two rows might be `A1,B2;1,2;2,7;{}{"a":1}`.

export interface Page {
  versions: number[];
  bodies: Buffer[];
  /** What else was asked for, for each row. */
  label(row: number): string;
  /** No row comes after these. */
  isLast: boolean;
  /** How many rows to ask for next. */
  nextSize: number;
}

/** A whole number, even in a damaged row. */
export const VERSION = "ifnull(CAST(version AS INTEGER), -1)";

const MOST_ROWS = 512;
const MOST_BYTES = 2 ** 22;

/**
 * `label` is an expression that gives no comma or semicolon, and `rest` a query from its FROM to its ORDER BY.
 * The parameters are `largestBody`, those of `rest`, and the number of rows.
 */
export function pageQuery(label: string, rest: string): string {
  return `SELECT CAST(
    group_concat(label) || ';' || group_concat(version) || ';' || group_concat(size) || ';' || group_concat(body, '')
  AS BLOB) FROM (
    SELECT ${label} AS label, ${VERSION} AS version, ifnull(octet_length(body), 0) AS size,
      iif(octet_length(body) > ?, '', body) AS body
    ${rest} LIMIT CAST(? AS INTEGER)
  )`;
}

/** A page of one row holds a body of any size. A larger one ends before a body that exceeds its share. */
export function largestBody(rows: number): number {
  return rows === 1 ? Number.MAX_SAFE_INTEGER : Math.floor(MOST_BYTES / rows);
}

export function unpack(packed: Uint8Array | null, rows: number): Page {
  const bytes = packed ? Buffer.from(packed.buffer, packed.byteOffset, packed.length) : Buffer.from(";;;");
  let at = 0;
  const nextSection = (): string => {
    const start = at;
    at = bytes.indexOf(";", at) + 1;
    return bytes.toString("latin1", start, at - 1);
  };
  const allLabels = nextSection();
  const versions: number[] = JSON.parse(`[${nextSection()}]`);
  const sizes: number[] = JSON.parse(`[${nextSection()}]`);
  const bodies: Buffer[] = [];
  for (const size of sizes) {
    if (size > largestBody(rows)) break;
    bodies.push(bytes.subarray(at, at + size));
    at += size;
  }
  let labels: string[] | undefined;
  const isCut = bodies.length < sizes.length;
  return {
    versions,
    bodies,
    label(row) {
      labels ??= allLabels.split(",");
      return labels[row] as string;
    },
    isLast: !isCut && sizes.length < rows,
    nextSize: isCut ? 1 : Math.min(2 * rows, MOST_ROWS),
  };
}
