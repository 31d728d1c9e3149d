/** The files of `--html` and `--reject`. They are for a person to read, so writing one is no change to undo. */

import fs from "node:fs";
import path from "node:path";
import { SurepatchError } from "../../errors.js";
import { formatPatch } from "../../patch/format.js";
import { type FilePatch, fileNameOf } from "../../patch/model.js";
import { parsePatchWith } from "../../patch/read/parse.js";
import { append } from "../../text/lists.js";
import type { Tree } from "../../workspace/tree/tree.js";
import type { Invocation } from "../arguments/flags.js";

/** Enough of a page to hold its doctype and the start of its policy, which all our pages share. */
const SIGNATURE_LENGTH = 120;

/**
 * Saves the page of `--html`, which may lie anywhere. It replaces an earlier page and nothing else, since a forgotten
 * name would otherwise cost the next file on the command line.
 */
export function savePage(page: string, name: string, { folder, settings }: Invocation): void {
  if (settings.readOnly) {
    throw new SurepatchError(
      "read_only",
      `${name} cannot be written under --read-only.`,
      "Leave out one of the two flags.",
    );
  }
  const file = path.resolve(folder, name);
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!fs.existsSync(path.dirname(file))) {
    throw new SurepatchError(
      "bad_argument",
      `The folder of ${name} does not exist.`,
      "Make it, or give --html another name.",
    );
  }
  if (
    stats?.isDirectory() ||
    (stats?.isFile() && stats.size > 0 && !fs.readFileSync(file, "utf8").startsWith(page.slice(0, SIGNATURE_LENGTH)))
  ) {
    throw new SurepatchError(
      "bad_argument",
      `${name} exists, and is no page that surepatch wrote.`,
      "Give --html a new name.",
    );
  }
  fs.writeFileSync(file, page);
}

/**
 * Saves rejected hunks as `FILE.rej`, as git does, and returns those names. It overwrites no file and makes no folder.
 */
export function saveRejects(rejected: string, tree: Tree): string[] {
  const byFile = new Map<string, FilePatch[]>();
  for (const section of parsePatchWith(rejected, { isOurs: true }).files)
    append(byFile, fileNameOf(section) ?? "", [section]);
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
