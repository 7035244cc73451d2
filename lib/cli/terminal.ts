// Data goes to standard output, messages to standard error.

/** A wrong call. It ends the command with status 2. */
export class UsageError extends Error {}

const COLOURS = { red: 31, green: 32 };

export function paint(colour: keyof typeof COLOURS, text: string, stream: NodeJS.WriteStream): string {
  const isWanted = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  return isWanted ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

export function print(line: string): void {
  clearProgress();
  process.stdout.write(`${line}\n`);
}

export function tell(line: string): void {
  clearProgress();
  process.stderr.write(`${line}\n`);
}

export function tellError(message: string): void {
  tell(`${paint("red", "error", process.stderr)}: ${message}`);
}

/** 0 while no line of progress stands on the terminal. */
let progressShownAt = 0;

export function showProgress(text: string): void {
  if (!process.stderr.isTTY || process.env.TERM === "dumb" || Date.now() - progressShownAt < 100) return;
  progressShownAt = Date.now();
  process.stderr.write(`\r${text}\x1b[K`);
}

function clearProgress(): void {
  if (progressShownAt) process.stderr.write("\r\x1b[K");
  progressShownAt = 0;
}
