import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchProject } from "../support/helpers.js";
import { platformIn } from "../support/lifecycle.js";
import { outputOf, root, run } from "../support/processes.js";
import { filesIn } from "./builds.js";
// The example's own tests run here too.
import "../../fixtures/buildpack/buildpack.test.mjs";

test("the example buildpack keeps and clears its cache over several builds", () => {
  const home = scratchProject();
  const [app, release1, release2] = ["app", "1.0", "2.0"].map((name) => join(home, name));
  const { layersDir, filesInImage, finish } = platformIn(home);
  fs.mkdirSync(app);
  for (const release of [release1, release2]) fs.cpSync(join(root, "fixtures/buildpack"), release, { recursive: true });
  fs.renameSync(join(release1, "metadata-1.0.mjs"), join(release1, "metadata.mjs"));
  expect(run(join(release2, "bin/detect"), [], { cwd: app }).status).toBe(100);

  function build(release, version, arch = "amd64") {
    fs.writeFileSync(join(app, ".tool-version"), `${version}\n`);
    const options = {
      cwd: app,
      env: {
        ...process.env,
        CNB_BUILDPACK_DIR: release,
        CNB_LAYERS_DIR: layersDir,
        CNB_TARGET_OS: "linux",
        CNB_TARGET_ARCH: arch,
      },
    };
    outputOf(join(release, "bin/detect"), [], options);
    const log = outputOf(join(release, "bin/build"), [], options);
    expect(JSON.parse(filesIn(layersDir)["tool.sbom.cdx.json"]).components).toMatchObject([{ version }]);
    finish();
    expect(outputOf(join(layersDir, "tool/bin/tool"), [])).toBe(version);
    expect(filesInImage()).toMatchObject({
      "tool/env/TOOL_HOME.override": join(layersDir, "tool"),
      "tool/env.launch/TOOL_MODE.default": "production",
    });
    return log;
  }

  expect(build(release1, "1.2")).toBe("Installing tool 1.2\nLayer created: no earlier layer was restored\n");
  expect(build(release1, "1.2")).toBe("Layer kept: its metadata is unchanged\n");
  expect(build(release2, "1.2")).toBe("Layer kept: its metadata is unchanged (migrated from version 1)\n");
  expect(build(release1, "1.2")).toMatch(
    /^Installing.*\nLayer cleared: .*newer buildpack.*version 2, this program reads up to 1/,
  );
  expect(build(release2, "1.3", "arm64")).toBe(
    'Installing tool 1.3\nLayer cleared: tool_version changed from "1.2" to "1.3", target.arch changed from "amd64" to "arm64"\n',
  );
});
