import type { Stats } from "node:fs";
import { call, type Steps, tolerating } from "./steps.js";

export type Access = Pick<Stats, "uid" | "gid" | "mode">;

const NOT_OFFERED = ["EPERM", "EINVAL", "ENOSYS", "ENOTSUP"];

/** Gives an open file the mode and, where permitted, the owner and group of another. */
export function* copyAccess(fd: number, original: Access): Steps<void> {
  yield* tolerating(call("fchown", fd, -1, original.gid), ...NOT_OFFERED);
  yield* tolerating(call("fchown", fd, original.uid, -1), ...NOT_OFFERED);
  const { gid } = yield* call("fstat", fd);
  // Another group gets no more than everyone had.
  const mode = gid === original.gid ? original.mode : original.mode & (0o707 | ((original.mode & 0o7) << 3));
  yield* tolerating(call("fchmod", fd, mode & 0o7777), ...NOT_OFFERED);
}
