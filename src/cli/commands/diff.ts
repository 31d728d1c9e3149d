/** The command diff. Its two paths are the person's own choice, so they may be links, pipes or far away. */

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { generatePatch } from "../../operations/tools/generate-patch.js";
import { toBytes } from "../../text/legacy.js";
import { realPathOf, unlessFailing } from "../../workspace/disk.js";
import { isInside } from "../../workspace/tree/paths.js";
import { isWindowsNull, readInput } from "../arguments/input.js";
import { showChanges, showReadingNotice } from "../output/diff.js";
import { showDone } from "../output/result.js";
import { type Action, EXIT, type Shell } from "../shell.js";

const statOfTarget = (file: string): fs.Stats | undefined => unlessFailing(() => fs.statSync(file));
const nearestFolder = (file: string): string =>
  statOfTarget(file)?.isDirectory() ? file : nearestFolder(path.dirname(file));

/** Standard input, /dev/null, or a shell's `<(command)`. */
function isStream({ invocation }: Shell, name: string): boolean {
  const stats = statOfTarget(path.resolve(invocation.folder, name));
  return name === "-" || isWindowsNull(name) || (stats !== undefined && !stats.isFile() && !stats.isDirectory());
}

export const diff: Action = async (shell, [old = "", fresh = ""]) => {
  const { folder } = shell.invocation;
  // As in diff, a file is compared with its namesake in a folder.
  const against = (name: string, other: string): string =>
    statOfTarget(path.resolve(folder, name))?.isDirectory() && statOfTarget(path.resolve(folder, other))?.isFile()
      ? path.join(name, path.basename(other))
      : name;
  if (!isStream(shell, old)) return compare(shell, folder, against(old, fresh), against(fresh, old));

  // The tool reads the old side from a file, whose name the patch then bears.
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "surepatch-"));
  try {
    const name = isStream(shell, fresh) ? "file" : path.basename(path.resolve(folder, fresh));
    fs.writeFileSync(path.join(scratch, name), toBytes(await readInput(old, shell.invocation)));
    await compare(shell, scratch, path.join(scratch, name), fresh);
  } finally {
    fs.rmSync(scratch, { recursive: true });
  }
};

/** The patch names the old file as it is seen from `base`. */
async function compare(start: Shell, base: string, old: string, fresh: string): Promise<void> {
  const { flags } = start;
  const { folder } = start.invocation;
  const root = realPathOf(base);
  const real = (name: string): string => realPathOf(path.resolve(folder, name));
  const fromRoot = (name: string): string => (real(name) === path.resolve(root, name) ? name : real(name));
  const content = isStream(start, fresh) ? await readInput(fresh, start.invocation) : undefined;
  const named = [old, content === undefined ? fresh : [], flags.output ?? []].flat();
  const outside = named.map((name) => nearestFolder(real(name))).filter((each) => !isInside(root, each));
  const shell = start.withRoots([root, ...new Set(outside)]);

  const args = {
    original_file: fromRoot(old),
    ...(content === undefined ? { modified_file: fromRoot(fresh) } : { modified_content: content }),
    context_lines: flags.unified,
    output_file: flags.output && fromRoot(flags.output),
  };
  const result = await shell.compare(generatePatch, args, {}, async (made, sections = []) => {
    if (flags.quiet) return;
    if (flags.output) showDone(shell.out, made);
    else if (made.files_changed > 0) {
      showReadingNotice(shell.out, flags);
      await showChanges(shell, sections, made.symbols);
    }
    for (const name of made.skipped_files ?? []) {
      shell.note(`${name} differs, but a patch cannot show it (binary, link or too large).`);
    }
  });
  if (!result.success) process.exitCode = EXIT.trouble;
  else if (result.files_changed > 0 || result.skipped_files) process.exitCode = EXIT.refused;
}
