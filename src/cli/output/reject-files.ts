/** Saves rejected hunks as `FILE.rej`, as git's `--reject` does. They are notes for a person, and no change to undo. */

import fs from "node:fs";
import path from "node:path";
import { formatPatch } from "../../patch/format.js";
import { type FilePatch, nameOf } from "../../patch/model.js";
import { parsePatchWith } from "../../patch/read/parse.js";
import type { Tree } from "../../workspace/tree/tree.js";

/** Answers the names that it wrote. No file is overwritten and no folder is made. */
export function saveRejects(rejected: string, tree: Tree): string[] {
  const byFile = new Map<string, FilePatch[]>();
  for (const section of parsePatchWith(rejected, { isOurs: true }).files) {
    const name = nameOf(section) ?? "";
    byFile.set(name, [...(byFile.get(name) ?? []), section]);
  }
  return [...byFile].map(([name, files]) => {
    const file = tree.resolve(name);
    const stem = path.join(tree.existingFolder(path.dirname(file)), path.basename(file));
    let reject = `${stem}.rej`;
    for (let n = 2; tree.stat(reject); n++) reject = `${stem}.${n}.rej`;
    // The hunks quote the file, so no one may read them who may not read it.
    const mode = (tree.stat(file)?.mode ?? 0o666) & 0o666;
    fs.writeFileSync(tree.resolve(reject), formatPatch({ files }), { flag: "wx", mode });
    return tree.nameOf(reject);
  });
}
