import type { Stats } from "node:fs";
import { call, type Steps, tolerating } from "./steps.js";

export type Access = Pick<Stats, "uid" | "gid" | "mode">;

const NOT_OFFERED = ["EPERM", "EINVAL", "ENOSYS", "ENOTSUP"];

/** Gives an open file the mode and, where permitted, the owner and group of another. */
export function* copyAccess(fd: number, original: Access): Steps<void> {
  yield* tolerating(call("fchown", fd, -1, original.gid), ...NOT_OFFERED);
  yield* tolerating(call("fchown", fd, original.uid, -1), ...NOT_OFFERED);
  const { gid } = yield* call("fstat", fd);
  const mode = gid === original.gid ? original.mode : forAnotherGroup(original.mode);
  yield* tolerating(call("fchmod", fd, mode & 0o7777), ...NOT_OFFERED);
}

/** A mode in which the group keeps only those rights that everyone has. */
function forAnotherGroup(mode: number): number {
  const everyone = mode & 0o007;
  return (mode & 0o707) | (mode & (everyone << 3));
}
