// A sign of life for writers that cannot ask the system about us, such as those in another container. It comes from a
// thread of its own, so it goes on while this one is blocked.
import { Worker } from "node:worker_threads";

/** Milliseconds without a beat, after which a writer counts as dead. */
export const SILENCE = 8000;

const BEAT = `
  const { utimesSync } = require("node:fs");
  let paths = [];
  require("node:worker_threads").parentPort.on("message", (latest) => (paths = latest));
  setInterval(() => {
    for (const path of paths) try { utimesSync(path, new Date(), new Date()); } catch {}
  }, 1000);
`;

const beating = new Set<string>();
let worker: Worker | undefined;
let retirement: NodeJS.Timeout | undefined;

/** Touches the path every second. */
export function startBeating(path: string): void {
  if (beating.has(path)) return;
  beating.add(path);
  clearTimeout(retirement);
  worker ??= startWorker();
  worker?.postMessage([...beating]);
}

export function stopBeating(path: string): void {
  if (!beating.delete(path)) return;
  worker?.postMessage([...beating]);
  if (!beating.size) retirement = setTimeout(retire, 5000).unref();
}

function retire(): void {
  worker?.terminate();
  worker = undefined;
}

/** Where threads are forbidden, writing is still safe: one that is taken for dead can no longer replace the file. */
function startWorker(): Worker | undefined {
  try {
    // It takes none of the program's preloads, and leaves its streams alone.
    const started = new Worker(BEAT, { eval: true, execArgv: [], env: {}, stdout: true, stderr: true });
    started.on("error", () => {}).unref();
    return started;
  } catch {
    return undefined;
  }
}
