/** The file of `--html`. Like the target of a `>` it is the person's own: it may lie anywhere, and is no change to undo. */

import fs from "node:fs";
import path from "node:path";
import { SurepatchError } from "../../errors.js";
import type { Invocation } from "../arguments/flags.js";

/** Enough of a page to hold its doctype and the start of its policy, which all our pages share. */
const SIGNATURE_LENGTH = 120;

/** Replaces an earlier page, and nothing else: a forgotten name would otherwise cost the next file on the line. */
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
