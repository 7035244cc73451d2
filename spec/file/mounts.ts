// Bind mounts in a namespace of the child's own, which end with it.
import fs from "node:fs";
import { join } from "node:path";
import { scratchFolder, temporaryFolder } from "../support/helpers.js";
import { run, scriptArgs } from "../support/processes.js";

export const canBind = ((folder) => {
  const { status } = run("unshare", ["-m", "mount", "--bind", folder, folder]);
  fs.rmdirSync(folder);
  return status === 0;
})(temporaryFolder());

/** A file of the host, and a way to run a script that sees it mounted singly at `path`, as a container would. */
export function mountedFile(text: string, mode = "rw") {
  const [host, folder] = [join(scratchFolder(), "host.toml"), scratchFolder()];
  const path = join(folder, "a.toml");
  fs.writeFileSync(host, text);
  fs.writeFileSync(path, "");
  const mount = `mount --bind -o ${mode} "$1" "$2" && shift 2 && exec "$@"`;
  const inContainer = (script: string) =>
    run("unshare", ["-m", "sh", "-c", mount, "sh", host, path, process.execPath, ...scriptArgs(script, path)]);
  return { host, folder, inContainer };
}
