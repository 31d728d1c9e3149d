/** What the system under the tests can do. A test that needs one of these says so: `test.runIf(HAS_MODES)(…)`. */

import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { TestRunner } from "vitest";

export const IS_WINDOWS = process.platform === "win32";
export const IS_LINUX = process.platform === "linux";
/** Only root can give files to other users, and act as one. */
export const IS_ROOT = process.getuid?.() === 0;
/** Permission bits beyond read-only, such as the executable one. */
export const HAS_MODES = !IS_WINDOWS;
/** Signals that a process can catch, or be paused by. Any system can kill one. */
export const HAS_SIGNALS = !IS_WINDOWS;
/** `sh`, `mkfifo` and their kin. */
export const HAS_UNIX_TOOLS = !IS_WINDOWS;
/** File names with quotes, tabs, line breaks, `*` or `\`. */
export const HAS_ANY_NAMES = !IS_WINDOWS;

/** Windows lets only some users make one, and Wine none. */
export const HAS_SYMLINKS = canLink("dir");
export const HAS_JUNCTIONS = canLink("junction");

export const IS_CASE_BLIND = holdsInNewFolder((folder) => {
  fs.writeFileSync(path.join(folder, "name"), "");
  return fs.existsSync(path.join(folder, "NAME"));
});

/** A folder's time of creation, by which it is known under a new name. Wine gives that of its last change. */
export const HAS_BIRTH_TIMES = holdsInNewFolder((folder) => {
  const { birthtimeMs } = fs.statSync(folder);
  fs.utimesSync(folder, 2e9, 2e9);
  return birthtimeMs > 0 && fs.statSync(folder).birthtimeMs === birthtimeMs;
});

/** Wine has none. On any other system a missing git is a failure. */
export const HAS_GIT = !IS_WINDOWS || spawnSync("git", ["--version"]).status === 0;

/** Skips the rest of the running test, with that note, unless the system has what it needs. */
export function needs(has, what) {
  if (!has) TestRunner.getCurrentTest().context.skip(`needs ${what}`);
}

/** A path as results and `snapshot` write it. */
export const slashed = (file = "") => file.replaceAll(path.sep, "/");

function canLink(type) {
  return holdsInNewFolder((folder) => {
    fs.symlinkSync(path.join(folder, "nowhere"), path.join(folder, "link"), type);
    return fs.lstatSync(path.join(folder, "link")).isSymbolicLink();
  });
}

function holdsInNewFolder(holds) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "surepatch-test-"));
  try {
    return holds(folder);
  } catch {
    return false;
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
