/** Turns parts of changes into the plan that takes them back. */

import nodePath from "node:path";
import type { SyntaxOf } from "../../diff/layout/reformatting.js";
import { SurepatchError, type Warning } from "../../errors.js";
import { tally } from "../../patch/model.js";
import { plural, shortList } from "../../text/phrases.js";
import { exists, hashOf } from "../../workspace/disk.js";
import { branchOf, repositoryOf } from "../../workspace/git.js";
import type { RestoredFile } from "../../workspace/history/contents.js";
import type { History } from "../../workspace/history/history.js";
import { type ChangeRecord, formerPath, type RecordedFile } from "../../workspace/history/record.js";
import { madeInFormerFolder } from "../../workspace/history/scope.js";
import type { Draft } from "../../workspace/tree/draft.js";
import { sameContent } from "../../workspace/tree/tree.js";
import { emptyFootprint, type FileReport, type Plan, tallyOf } from "../plan.js";
import { filesOnDetours } from "./detours.js";
import { type ChangePart, contentsOf, isCreation, type LastPathOf, trackRenames, undoingOf } from "./parts.js";
import { TakeBack } from "./take-back.js";

/** A warning names no more files than this. */
export const NAMES_TOLD = 10;

export interface UndoOptions {
  /** Where a later edit is in the way, the earlier text wins. */
  force?: boolean;
  /** With this, the work of a formatter is not in the way. */
  syntaxOf?: SyntaxOf;
}

/** Undoes changes, newest first, around whatever has been edited since. */
export function undoParts(draft: Draft, history: History, parts: ChangePart[], options: UndoOptions = {}): Plan {
  const undo = new UndoPlanner(draft, history, trackRenames(history, parts.at(-1)?.record.id ?? ""), options);
  const onDetours = filesOnDetours(parts);
  withHintForUndo(() => {
    for (const part of parts) undo.add(part, onDetours);
  });
  if (undo.conflicts.size > 0) return rejectedUndo([...undo.conflicts.values()]);
  const footprint = withHintForUndo(() => draft.footprint());
  return {
    ...footprint,
    restoredFolders: parts.flatMap(({ record }) => record.folders ?? []),
    tally: tallyOf(footprint, draft.tree),
    ...undoingOf(undo.takenBack),
    warnings: [...undo.warnings, ...warningOnOnlyCopies(undo.mayBeMoved)],
  };
}

/** Takes changes back in a draft, one after another, and gathers all that is in the way. */
class UndoPlanner {
  readonly conflicts = new Map<string, FileReport>();
  readonly warnings: Warning[] = [];
  readonly takenBack: ChangePart[] = [];
  /** The names of the removed files that appeared as an unwatched one vanished. */
  readonly mayBeMoved: string[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly history: History,
    private readonly lastPathOf: LastPathOf,
    private readonly options: UndoOptions,
  ) {}

  /** Its files that are `onDetours` count as taken back, and are not touched. */
  add(part: ChangePart, onDetours: Set<RecordedFile>): void {
    const { draft, history, conflicts, warnings } = this;
    const isAtHome = isOnItsBranch(part.record);
    // A subagent's work tree is removed once its branch is merged. Nothing is left there to take back, or to bring back.
    if (!isAtHome && !part.record.roots.some(exists)) {
      warnings.push(branchWarning(part.record, false));
      return;
    }
    const standing = part.files.filter((file) => !onDetours.has(file));
    const record = { ...part.record, files: standing.filter((file) => !this.staysForItsSize(part.record, file)) };
    const isAsBefore = isUndone(draft, record);
    const takeBack = new TakeBack(draft, this.options.force, this.options.syntaxOf, record.command !== undefined);
    const renamed = this.followRenames(record, takeBack);
    const pathNow = ({ path }: Pick<RestoredFile, "path">): string => renamed.get(path) ?? path;
    const files = (isAsBefore && renamed.size === 0 ? [] : contentsOf(history, { ...part, files: record.files }))
      .filter(({ path }) => !conflicts.has(path))
      .map((file) => ({ ...file, path: pathNow(file) }));
    const earlier = record.files.map((file) => draft.find(pathNow(file)));
    takeBack.undo(files);
    this.addConflicts(record, takeBack.problems, isAtHome);
    warnings.push(...takeBack.warnings);

    const changed = record.files.filter((file, i) => !sameContent(earlier[i], draft.find(pathNow(file))));
    for (const file of changed) if (file.mayBeMoved) this.mayBeMoved.push(draft.tree.nameOf(pathNow(file)));
    if (!isAtHome) warnings.push(branchWarning(record, changed.length > 0));
    const hasDetours = isAtHome && standing.length < part.files.length;
    if (changed.length === 0 && !hasDetours) return;
    // On its own branch, a file that was already as before needs no other undo. On another, it never had the change.
    this.takenBack.push(isAtHome ? part : { ...part, files: changed });
    if (record.inFormerFolder) warnings.push({ kind: "history", message: madeInFormerFolder(record).message });
  }

  /** A file that has outgrown the limit, as a log may, is no longer watched. It must not stop the undo of a whole turn. */
  private staysForItsSize({ turn }: ChangeRecord, { path, before, after }: RecordedFile): boolean {
    const { tree, settings } = this.draft;
    if (turn === undefined || !after) return false;
    const stays = (tree.stat(path)?.size ?? 0) > Math.max(settings.maxFileSize, before?.size ?? 0, after.size);
    const message = `${tree.nameOf(path)} stays as it is, because it has grown past --max-file-size.`;
    if (stays && !this.warnings.some((each) => each.message === message)) {
      this.warnings.push({ kind: "dropped", message });
    }
    return stays;
  }

  /**
   * Looks for the files that later changes have renamed, and answers with the new paths at which a forced undo goes on.
   * Without force such a file is a conflict, even a created one: that it has left its path does not mean that it is gone.
   */
  private followRenames(record: ChangeRecord, takeBack: TakeBack): Map<string, string> {
    const { draft, options } = this;
    const renamed = new Map<string, string>();
    // A rename may since have been undone by hand, which is no conflict.
    for (const file of record.files.filter((each) => each.after && (options.force || !formerPath(each)))) {
      const { path } = file;
      const now = this.conflicts.has(path) || draft.find(path) ? undefined : this.lastPathOf(record, path);
      if (now === undefined) continue;
      if (!draft.find(now)) {
        if (isCreation(file)) this.warnings.push(vanished(draft.tree.nameOf(path)));
        continue;
      }
      const problem = `has been renamed to ${draft.tree.nameOf(now)} since`;
      const losesNothing = options.force && !isCreation(file);
      if (losesNothing || takeBack.overrides(path, problem, "It is removed there.")) renamed.set(path, now);
    }
    return renamed;
  }

  private addConflicts(record: ChangeRecord, problems: Map<string, string>, isAtHome: boolean): void {
    for (const [file, problem] of problems) {
      const path = this.draft.tree.nameOf(file);
      const error = `Change ${record.id} cannot be undone: ${path} ${problem}.${isAtHome ? "" : ` ${otherBranch(record)}`}`;
      this.conflicts.set(file, { path, operation: "modify", status: "conflict", error });
    }
  }
}

function rejectedUndo(files: FileReport[]): Plan {
  const others = files.length > 1 ? `In all, ${plural(files.length, "file")} conflict.` : "";
  const hint = {
    tool: "Read the change's diff in the history, and patch by hand. Or, if later changes made the edits, undo them too, with since. Or, if the edits may be overwritten, pass force.",
    shell:
      'Read the diff with "surepatch history ID", and patch by hand. Or, if later changes made the edits, undo them too, with --since. Or overwrite the edits, with --force.',
  };
  const error = new SurepatchError("conflict", [files[0]?.error ?? "", others], hint);
  return { ...emptyFootprint(), tally: tally([]), rejection: { error, files } };
}

/** Whether the branch on which a change was made is checked out. One that names no branch counts as on any. */
export const isOnItsBranch = ({ branch, files: [first] }: ChangeRecord): boolean =>
  branch === undefined || branch === branchOf(first && repositoryOf(nodePath.dirname(first.path)));

const otherBranch = ({ id, branch }: ChangeRecord): string =>
  `Change ${id} was made on the branch ${branch}, which is not checked out.`;

const branchWarning = (record: ChangeRecord, isTakenBack: boolean): Warning => ({
  kind: "branch",
  message: otherBranch(record) + (isTakenBack ? "" : " It does not show here, so it stays as it is there."),
});

const vanished = (name: string): Warning => ({
  kind: "missing",
  message: `The new file ${name} was deleted or moved by other means. If it was moved, it stays under its new name.`,
});

/** One warning for all the files, since `rm -r dist && generate` may have made thousands. */
export function warningOnOnlyCopies(names: string[]): Warning[] {
  const message = `What appeared as an unwatched file vanished may be that file's only copy, and is removed: ${shortList(names, NAMES_TOLD)}. Undoing this undo brings it back.`;
  return names.length === 0 ? [] : [{ kind: "unwatched", message }];
}

/** Runs a step that a link, or another file, may be in the way of. The usual hints for those are meant for a patch. */
function withHintForUndo<T>(step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof SurepatchError)) throw error;
    if (error.cause === "symlink")
      throw new SurepatchError("symlink", error.message, "Remove the link, and undo again.");
    if (error.cause !== "file_exists") throw error;
    const hint = {
      tool: "Move away what has been put there since, or undo the later changes too, with since.",
      shell: "Move away what has been put there since, or undo the later changes too, with --since.",
    };
    throw new SurepatchError("conflict", `That cannot be undone: ${error.message}`, hint);
  }
}

/** Reads each file of a change into the draft, even one past the limit on size, and tells if all are as before it. */
function isUndone(draft: Draft, { files }: ChangeRecord): boolean {
  const areAsBefore = files.map(({ path, before, after }) => {
    const present = draft.find(path, Math.max(before?.size ?? 0, after?.size ?? 0));
    if (!present || !before) return !present && !before;
    return (
      present.mode === before.mode && present.bytes.length === before.size && hashOf(present.bytes) === before.hash
    );
  });
  return areAsBefore.every(Boolean);
}
