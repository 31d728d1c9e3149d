/** Which change an undo that names none is meant for. */

import nodePath from "node:path";
import { type Cause, SurepatchError } from "../../errors.js";
import { plural } from "../../text/phrases.js";
import { hashOf } from "../../workspace/disk.js";
import type { History } from "../../workspace/history/history.js";
import { type ChangeRecord, isOutside, isRevert, type RecordedFile } from "../../workspace/history/record.js";
import { checkoutNote, madeInFormerFolder } from "../../workspace/history/scope.js";
import type { Store } from "../../workspace/store.js";
import type { Guard } from "../../workspace/tree/guard.js";
import { isInside } from "../../workspace/tree/paths.js";
import { type ChangePart, partsAt, restOf, wholeOf } from "./parts.js";
import { isOnItsBranch, undoParts } from "./undo.js";

interface NextUndo {
  /** Absent when nothing is left to undo. */
  id?: string;
  /** A sentence on each newer change that was passed over. */
  notes: string[];
}

/**
 * The newest change in the root that is neither a revert, nor an outside edit, nor undone by hand or otherwise.
 * `workTree` is the real path of the top of the git work tree that holds the root, if one does.
 * With `file`, a real path, it is the newest such change to that file or in that folder.
 */
export function nextUndo(store: Store, workTree?: string, file?: string): NextUndo {
  const { guard, history } = store;
  const notes: string[] = [];
  const elsewhere: ChangeRecord[] = [];
  const isInRoot = ({ path }: RecordedFile): boolean => guard.roots.some((root) => isInside(root, path));
  const answer = (id?: string): NextUndo => ({ id, notes: [...notes, ...noteOnElsewhere(elsewhere, workTree)] });

  const unreadable: SurepatchError[] = [];
  for (const change of history.everywhere("", (problem) => unreadable.push(problem))) {
    const { record, reverted } = change;
    const isCheckout = isOutside(record) && record.turn !== undefined && !reverted;
    if (isCheckout && history.isVisible(record)) notes.push(checkoutNote(record));
    if (reverted || isRevert(record) || isOutside(record)) continue;
    const [named] = file === undefined ? [wholeOf(change)] : partsAt(history, [change], file);
    const part = named && restOf(history, named);
    if (!part) continue;
    if (!record.files.some(isInRoot)) {
      const isNear = workTree !== undefined && record.files.some(({ path }) => isInside(workTree, path));
      if (isNear && !record.inFormerFolder) elsewhere.push(record);
    } else if (record.inFormerFolder) throw madeInFormerFolder(record);
    else if (isUndoneByHand(store, part)) {
      const reason = isOnItsBranch(record)
        ? "it has been undone by other means"
        : `it was made on the branch ${record.branch}, and does not show here`;
      notes.push(`Change ${record.id} was passed over, because ${reason}.`);
    } else if (unreadable[0]) throw newestIsUnknown(unreadable[0], record);
    else if (history.isVisible(record)) return answer(record.id);
    else throw newestIsOutOfReach(record, guard);
  }
  if (unreadable[0]) throw newestIsUnknown(unreadable[0]);
  return answer();
}

const newestIsUnknown = ({ cause, message }: SurepatchError, next?: ChangeRecord): SurepatchError =>
  new SurepatchError(
    cause,
    [message, "It may hold the newest change here, so nothing was undone."],
    `${next ? `To undo the change before it, give its id, ${next.id}. ` : ""}To go without that record, remove its file.`,
  );

/** Of a change that reaches outside the root, only the files inside can be judged. */
export function isUndoneByHand(store: Store, part: ChangePart): boolean {
  const { record } = part;
  const { guard, history } = store;
  const tree = store.tree();
  const files = part.files.filter(({ path }) => guard.admits(path));
  const doubtful = new Map<string, string | undefined>();
  for (const { path, before, after } of files) {
    const size = Math.max(store.settings.maxFileSize, before?.size ?? 0, after?.size ?? 0);
    const present = tree.stat(path)?.isFile() ? tree.read(path, { size }) : undefined;
    const hash = present && hashOf(present.bytes);
    if (hash !== before?.hash) doubtful.set(path, hash);
    if (hash === after?.hash && (hash !== before?.hash || present?.mode !== before?.mode)) return false;
  }
  if (wereAllHeldBefore(history, record, doubtful)) return files.length > 0;
  if (!history.isVisible(record)) return false;
  const { rejection, changes } = undoParts(store.draft(), history, [part]);
  return !rejection && changes.length === 0;
}

/** Whether each path had its hash before some older change: "git checkout" takes a file back past several at once. */
function wereAllHeldBefore(history: History, { id }: ChangeRecord, hashes: Map<string, string | undefined>): boolean {
  const left = new Map(hashes);
  for (const { record: older } of left.size > 0 ? history.everywhere() : []) {
    for (const { path, before } of older.id < id ? older.files : []) {
      if (left.get(path) === before?.hash) left.delete(path);
    }
    if (left.size === 0) break;
  }
  return left.size === 0;
}

function noteOnElsewhere(records: ChangeRecord[], workTree: string | undefined): string[] {
  const [newest] = records;
  if (!newest) return [];
  const which = records.length === 1 ? "A newer change" : `${plural(records.length, "newer change")}`;
  return [
    `${which} elsewhere in the work tree stayed. The newest is ${newest.id}, to ${newest.files[0]?.path}. To undo that, pass -C ${workTree}.`,
  ];
}

/** Why a person at the command cannot have a change, which reaches beyond the roots or is protected, and what to do. */
export function whyOutOfReach(record: ChangeRecord, { roots }: Guard): { cause: Cause; problem: string; hint: string } {
  return record.files.every(({ path }) => roots.some((root) => isInside(root, path)))
    ? { cause: "protected_path", problem: "touches a protected file", hint: "Leave out --protect." }
    : {
        cause: "outside_roots",
        problem: "touches files outside this folder",
        hint: `Pass -C ${folderOf(record)}, where every path then starts.`,
      };
}

export function newestIsOutOfReach(record: ChangeRecord, guard: Guard): SurepatchError {
  const { cause, problem, hint } = whyOutOfReach(record, guard);
  return new SurepatchError(cause, `The newest change here, ${record.id}, ${problem}.`, [
    hint,
    "To undo an older change, give its id.",
  ]);
}

/** The folder to work in to reach a change: the root that it was made in, or else the nearest that holds all its files. */
export function folderOf({ roots, files }: Pick<ChangeRecord, "roots" | "files">): string {
  let folder = roots.find((root) => files.some(({ path }) => isInside(root, path))) ?? "";
  while (!files.every(({ path }) => isInside(folder, path)) && nodePath.dirname(folder) !== folder)
    folder = nodePath.dirname(folder);
  return folder;
}
