// Names the thread that writes, and asks the system whether such a thread still runs.
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { shortHash } from "../paths.js";
import { codeOf } from "../steps.js";

export interface Owner {
  /** Stands for the machine and container in which `id` has its meaning. */
  realm: string;
  /** On Linux the thread's id, which for the main thread is the process's. Elsewhere the process's. */
  id: number;
  /** When the thread started, since ids are used again. 0 where the system does not tell. */
  start: number;
}

let self: Owner | undefined;

export function thisOwner(): Owner {
  self ??= linuxOwner() ?? { realm: shortHash(hostname()), id: process.pid, start: 0 };
  return self;
}

function linuxOwner(): Owner | undefined {
  try {
    const { id, start } = statusOf("thread-self");
    const places = [readFileSync("/proc/sys/kernel/random/boot_id", "utf8"), readlinkSync("/proc/self/ns/pid")];
    // A /proc that has another id for this process belongs to the container around ours, and tells nothing.
    if (readlinkSync("/proc/self") === `${process.pid}`) return { realm: shortHash(places.join()), id, start };
  } catch {
    // There is no /proc, or it is closed to us.
  }
  return undefined;
}

/** `undefined` if the system cannot tell. */
export function isRunning({ realm, id, start }: Owner): boolean | undefined {
  // Without /proc, two containers on Linux may share a host name and still not see each other's processes.
  if (realm !== thisOwner().realm || (process.platform === "linux" && !start)) return undefined;
  try {
    process.kill(id, 0);
  } catch (error) {
    if (codeOf(error) === "ESRCH") return false;
  }
  try {
    const status = statusOf(id);
    return start ? status.start === start && !status.hasEnded : undefined;
  } catch {
    return undefined;
  }
}

/** Among the fields that follow the name: see proc(5). */
const START_TIME = 19;

function statusOf(thread: number | string): { id: number; start: number; hasEnded: boolean } {
  const line = readFileSync(`/proc/${thread}/stat`, "utf8");
  // The program's name, in parentheses, may hold anything.
  const fields = line.slice(line.lastIndexOf(")") + 2).split(" ");
  const [state] = fields;
  return { id: Number.parseInt(line, 10), start: Number(fields[START_TIME]), hasEnded: state === "Z" || state === "X" };
}
