import nodePath from "node:path";
import { merge } from "../../diff/merge.js";
import { LIST_CHANGES, SurepatchError, type Warning } from "../../errors.js";
import { tally } from "../../patch/model.js";
import { encode, tryDecode } from "../../text/encoding.js";
import { plural } from "../../text/phrases.js";
import { hashOf } from "../../workspace/disk.js";
import { branchOf, repositoryOf } from "../../workspace/git.js";
import type { RestoredFile } from "../../workspace/history/contents.js";
import type { History } from "../../workspace/history/history.js";
import type { ChangeRecord, Undoing } from "../../workspace/history/record.js";
import { changesSince, madeInFormerFolder } from "../../workspace/history/since.js";
import type { Draft, Origin } from "../../workspace/tree/draft.js";
import type { Footprint } from "../../workspace/tree/footprint.js";
import { type Content, sameContent } from "../../workspace/tree/tree.js";
import { emptyFootprint, type FileReport, type Plan, tallyOf } from "../plan.js";
import { type ChangePart, isCreation, type LastPathOf, partsFor, restOf, trackRenames, wholeOf } from "./parts.js";

/** Undoes the change `id`, or what is left of it. With `filePath` it takes back only that file. */
export function planUndo(draft: Draft, history: History, id: string, filePath?: string): Plan {
  const record = history.get(id);
  const parts =
    filePath === undefined
      ? [restOf(history, record, history.undoneIn(record))]
      : partsOfFile(draft, history, [record], filePath, `Change ${record.id} did not touch`);
  const plan = undoParts(draft, history, parts);
  if (plan.rejection || plan.changes.length > 0) return plan;
  const missing = plan.warnings?.find(({ kind }) => kind === "missing");
  const subject = filePath === undefined ? `Change ${record.id}` : `What change ${record.id} did to ${filePath}`;
  const problem = missing
    ? [`Nothing of change ${record.id} is left at its paths.`, missing.message]
    : isOnItsBranch(record)
      ? `${subject} has already been undone.`
      : [`${subject} does not show here.`, `It was made on the branch ${record.branch}.`];
  throw new SurepatchError("already_applied", problem, "Name another change from the history.");
}

/** Undoes every change from an id or a time on. With `filePath` it takes back only that file. */
export function planUndoSince(draft: Draft, history: History, since: string, filePath?: string): Plan {
  const { records, start, former, warnings } = changesSince(history, since);
  if (records.length === 0 && former[0]) throw madeInFormerFolder(former[0]);
  const parts =
    filePath === undefined
      ? records.map(wholeOf)
      : partsOfFile(draft, history, records, filePath, `No change since ${start} touched`);
  const plan = undoParts(draft, history, parts);
  return { ...plan, warnings: [...warnings, ...(plan.warnings ?? [])] };
}

function partsOfFile(
  draft: Draft,
  history: History,
  records: ChangeRecord[],
  name: string,
  denial: string,
): ChangePart[] {
  const parts = partsFor(history, records, draft.tree.resolve(name));
  if (parts.length > 0) return parts;
  throw new SurepatchError("bad_argument", `${denial} ${name}.`, LIST_CHANGES);
}

/** Undoes changes, newest first, around whatever has been edited since. */
export function undoParts(draft: Draft, history: History, parts: ChangePart[]): Plan {
  const undo = new UndoPlanner(draft, history, trackRenames(history, parts.at(-1)?.record.id ?? ""));
  for (const part of parts) undo.add(part);
  if (undo.conflicts.size > 0) return rejectedUndo([...undo.conflicts.values()]);
  const footprint = footprintOf(draft);
  return {
    ...footprint,
    restoredFolders: parts.flatMap(({ record }) => record.folders ?? []),
    tally: tallyOf(footprint, draft.tree),
    ...undoingOf(undo.takenBack),
    warnings: undo.warnings,
  };
}

/** Takes changes back in a draft, one after another, and gathers all that is in the way. */
class UndoPlanner {
  readonly conflicts = new Map<string, FileReport>();
  readonly warnings: Warning[] = [];
  readonly takenBack: ChangePart[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly history: History,
    private readonly lastPathOf: LastPathOf,
  ) {}

  add(part: ChangePart): void {
    const { draft, history, conflicts, warnings } = this;
    const record = { ...part.record, files: part.files };
    const isAtHome = isOnItsBranch(record);
    const isAsBefore = isUndone(draft, record);
    this.addConflicts(record, this.renamedCreations(record), isAtHome);
    const files = (isAsBefore ? [] : history.contents(record)).filter(({ path }) => !conflicts.has(path));
    const earlier = record.files.map(({ path }) => draft.find(path));
    this.addConflicts(record, undoFiles(draft, files), isAtHome);

    const changed = record.files.filter(({ path }, i) => !sameContent(earlier[i], draft.find(path)));
    if (!isAtHome) warnings.push(branchWarning(record, changed.length > 0));
    if (changed.length === 0) return;
    // On its own branch, a file that was already as before needs no other undo. On another, it never had the change.
    this.takenBack.push(isAtHome ? part : { ...part, files: changed });
    if (record.inFormerFolder) warnings.push({ kind: "history", message: madeInFormerFolder(record).message });
  }

  /** The problem with each file that a change created and a later one renamed. One that has vanished gets a warning. */
  private renamedCreations(record: ChangeRecord): Map<string, string> {
    const { draft } = this;
    const problems = new Map<string, string>();
    for (const { path } of record.files.filter(isCreation)) {
      const now = this.conflicts.has(path) || draft.find(path) ? undefined : this.lastPathOf(record, path);
      if (now === undefined) continue;
      if (draft.find(now)) problems.set(path, `has been renamed to ${draft.tree.nameOf(now)} since`);
      else this.warnings.push(vanished(draft.tree.nameOf(path)));
    }
    return problems;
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
    tool: "Read the change's diff in the history, and patch by hand. Or, if later changes made the edits, undo them too, with since.",
    shell:
      'Read the diff with "surepatch history ID", and patch by hand. Or, if later changes made the edits, undo them too, with --since.',
  };
  const error = new SurepatchError("conflict", [files[0]?.error ?? "", others], hint);
  return { ...emptyFootprint(), tally: tally([]), rejection: { error, files } };
}

function undoingOf(parts: ChangePart[]): Undoing {
  const isWhole = ({ record, files }: ChangePart): boolean => files.length === record.files.length;
  const inPart = parts
    .filter((part) => !isWhole(part))
    .map(({ record, files }) => [record.id, files.map((file) => record.files.indexOf(file))] as const);
  return {
    reverts: parts.filter(isWhole).map(({ record }) => record.id),
    revertsInPart: inPart.length > 0 ? Object.fromEntries(inPart) : undefined,
  };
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

function footprintOf(draft: Draft): Footprint {
  try {
    return draft.footprint();
  } catch (error) {
    if (!(error instanceof SurepatchError) || error.cause !== "file_exists") throw error;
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

/** A file that is to have `path` again, once all others have left the names that the change gave them. */
interface ReturningFile {
  path: string;
  content: Content;
  origin?: Origin;
}

/** Answers with what is in the way, by path. */
function undoFiles(draft: Draft, files: RestoredFile[]): Map<string, string> {
  const problems = new Map<string, string>();
  const returning: ReturningFile[] = [];
  for (const file of files) {
    const outcome = takeBack(draft, file);
    if (typeof outcome === "string") problems.set(file.path, outcome);
    else if (outcome) returning.push(outcome);
  }
  for (const { path, content, origin } of returning) {
    const present = draft.find(path);
    if (!present) {
      draft.write(path, content, { anySize: true });
      draft.setOrigin(path, origin);
    } else if (origin || !present.bytes.equals(content.bytes)) {
      if (!problems.has(path)) problems.set(path, "exists again, and would be overwritten");
    }
  }
  return problems;
}

/** Undoes an edit or a creation, and the first half of a rename. A string says what is in the way. */
function takeBack(draft: Draft, file: RestoredFile): ReturningFile | string | undefined {
  const { path, renamedFrom, replaced, before, after, folder } = file;
  if (!after) return before && { path, content: before };
  const present = draft.find(path);
  if (!before) {
    if (present && !after.bytes.equals(present.bytes)) return "was edited after it was created";
    if (present) draft.remove(path, folder);
    return undefined;
  }
  if (!present) {
    const isBack = renamedFrom !== undefined && draft.find(renamedFrom)?.bytes.equals(before.bytes);
    return isBack ? undefined : "has been removed since";
  }
  const isUnedited = present.bytes.equals(after.bytes);
  if (replaced && !isUnedited && (renamedFrom !== undefined || !present.bytes.equals(before.bytes))) {
    return "was edited after it took that name";
  }
  const bytes = isUnedited ? before.bytes : mergeBytes(after.bytes, present.bytes, before.bytes, path);
  if (typeof bytes === "string") return bytes;
  const content = { bytes, mode: present.mode === after.mode ? before.mode : present.mode, owner: present.owner };
  if (renamedFrom !== undefined) return { path: renamedFrom, content, origin: draft.remove(path, folder) };
  draft.write(path, content, { anySize: true });
  return undefined;
}

/** The merged bytes, or what is in the way. Only UTF-16 needs decoding to be split into lines. */
function mergeBytes(base: Buffer, ours: Buffer, theirs: Buffer, path: string): Buffer | string {
  if (base.equals(theirs) || ours.equals(theirs)) return ours;
  const [a, b, c] = [base, ours, theirs].map((bytes) => tryDecode(bytes, ""));
  if (!a || !b || !c) return "has been changed since, and binary content cannot be merged";
  const alike = a.encoding === b.encoding && a.encoding === c.encoding;
  const merged = alike ? merge(a.bytes, b.bytes, c.bytes, path) : merge(base, ours, theirs, path);
  if ("conflictLine" in merged) return `has been edited since, at line ${merged.conflictLine}`;
  return alike ? encode({ ...a, ...merged }) : merged.bytes;
}
