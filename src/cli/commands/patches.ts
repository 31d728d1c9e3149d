/** The commands that read patches: apply, check, revert and inspect. */

import { SurepatchError } from "../../errors.js";
import { Guesses } from "../../guesses.js";
import type { CallOptions } from "../../operations/operation.js";
import { readPatch } from "../../operations/read-patch.js";
import { applyPatch } from "../../operations/tools/apply-patch.js";
import { holdsNoDiff } from "../../patch/read/parse.js";
import { startsAtTop, workTreeOf } from "../../plan/names/work-tree.js";
import { isBlank } from "../../text/lines.js";
import { unlessFailing } from "../../workspace/disk.js";
import { readInput } from "../arguments/input.js";
import { saveRejects } from "../output/files.js";
import { showDone, showEdited } from "../output/result.js";
import { nameOfSection, showNumbers, showStats } from "../output/stats.js";
import type { Action, Shell } from "../shell.js";

/** The patches that a command line names, as a tool's arguments and options. */
interface PatchInput {
  patch: string;
  options: CallOptions;
  /** The files that they were read from. */
  names: string[];
}

type PatchAction = (shell: Shell, input: PatchInput) => Promise<unknown>;

/** Makes a command that reads its patches first, from the files that it names or from standard input. */
const withPatches =
  (action: PatchAction): Action =>
  async (shell, operands) => {
    const { flags } = shell;
    const names = [...(flags.input ?? []), ...operands];
    const series = [];
    for (const name of names.length > 0 ? names : ["-"])
      series.push({ name, text: await readInput(name, shell.invocation) });
    if (series.every(({ text }) => isBlank(text)) && !flags.quiet) shell.note("The patch is empty.");
    refuseFileAndPatch(series);
    const adjustments = { strip: flags.strip, directory: flags.directory, filters: flags.include ?? flags.exclude };
    const options = { adjustments, series: series.length > 1 ? series : undefined };
    return action(shell, { patch: series[0]?.text ?? "", options, names });
  };

/** The `patch` program takes `FILE PATCH`. Here those would be two patches, so that habit gets a hint. */
function refuseFileAndPatch([first, second, third]: { name: string; text: string }[]): void {
  if (!first || !second || third || !holdsNoDiff(first.text) || holdsNoDiff(second.text)) return;
  const hint = `Every file that you name is read as a patch. To patch ${first.name}, write --file before its name.`;
  throw new SurepatchError("malformed", `${first.name} holds no diff.`, hint);
}

/** The shell to apply the patch in: this one, or one at the top of the git work tree. */
function shellForPatch(shell: Shell, { patch, options, names }: PatchInput, isReversed = false): Shell {
  const { file, quiet } = shell.flags;
  const { folder, isFolderGiven } = shell.invocation;
  const top = isFolderGiven || file !== undefined ? undefined : workTreeOf(folder);
  if (top === undefined || top === folder) return shell;
  // A patch that cannot be read is refused by the tool, which has the fields for it.
  const files =
    unlessFailing(() => readPatch({ ...options, session: shell.session }, { patch }, new Guesses(true)).files) ?? [];
  const sections = isReversed
    ? files.toReversed().map((each) => ({ ...each, source: each.target, target: each.source }))
    : files;
  if (!startsAtTop(sections, folder, top, names)) return shell;
  if (!quiet) shell.note(`The patch's names start at the top of the work tree, ${top}.`);
  // This folder stays a root, so that --protect means what it meant.
  return shell.withRoots([top, folder]);
}

const list: PatchAction = async (shell, { patch, options }) => {
  const { reverse, numstat } = shell.flags;
  const { inspectPatch } = await import("../../operations/tools/inspect-patch.js");
  return shell.call(inspectPatch, { patch }, options, ({ files }) => {
    const stats = files.map(({ source, target, lines_added, lines_removed }) =>
      reverse
        ? { name: nameOfSection(target, source), added: lines_removed, removed: lines_added }
        : { name: nameOfSection(source, target), added: lines_added, removed: lines_removed },
    );
    (numstat ? showNumbers : showStats)(shell.out, stats);
  });
};

async function backwards(start: Shell, input: PatchInput, isCheck = start.flags.check): Promise<unknown> {
  const { revertPatch } = await import("../../operations/tools/revert-patch.js");
  const shell = shellForPatch(start, input, true);
  const { dryRun, file: file_path, message: description } = shell.flags;
  const args = { patch: input.patch, dry_run: dryRun || isCheck, file_path, description };
  return shell.call(revertPatch, args, input.options, (result) => showEdited(shell, result));
}

const forwards: PatchAction = async (start, input) => {
  const shell = shellForPatch(start, input);
  const { flags } = shell;
  const { file, strict, reject, message: description } = flags;
  const partial = flags.partial || reject;
  const dryRun = flags.dryRun || flags.check;
  const args = { patch: input.patch, dry_run: dryRun, file_path: file, strict, partial, description };
  const result = await shell.call(applyPatch, args, input.options, (done) => showEdited(shell, done));
  if (result.success && result.files.length === 0 && input.options.adjustments?.filters && !flags.quiet)
    shell.note("No file of the patch is left after --include and --exclude.");
  const { rejected_patch } = result;
  if (rejected_patch === undefined) return;
  if (result.applied && !shell.invocation.json) showDone(shell.err, result);
  if (reject && !dryRun) {
    for (const name of saveRejects(rejected_patch, shell.session.store.tree()))
      shell.note(`The rejected hunks are in ${name}.`);
  } else if (!shell.invocation.json && !shell.out.isTerminal) shell.out.bytes(rejected_patch);
};

export const inspect = withPatches(list);
export const revert = withPatches(backwards);

export const apply = withPatches(async (shell, input) => {
  const { flags } = shell;
  const lists = flags.stat || flags.numstat;
  const goesOn = !lists || flags.apply || flags.check;
  // With --json there is one result to print.
  if (lists && !(goesOn && shell.invocation.json)) await list(shell, input);
  if (goesOn && !process.exitCode) await (flags.reverse ? backwards : forwards)(shell, input);
});

export const check = withPatches(async (start, input) => {
  const { reverse, file: file_path, strict } = start.flags;
  if (reverse) return backwards(start, input, true);
  const { validatePatch } = await import("../../operations/tools/validate-patch.js");
  const shell = shellForPatch(start, input);
  const args = { patch: input.patch, file_path, strict };
  return shell.call(validatePatch, args, input.options, (result) => showEdited(shell, result));
});
