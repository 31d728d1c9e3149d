/** The undos that a caller can ask for: of one change, or of all in a scope, and of some files or hunks of those. */

import { LIST_CHANGES, SurepatchError, type Warning } from "../../errors.js";
import { plural } from "../../text/phrases.js";
import type { History } from "../../workspace/history/history.js";
import { isOutside, type RecordedFile } from "../../workspace/history/record.js";
import type { ListedChange } from "../../workspace/history/reverts.js";
import { madeInFormerFolder, type Scope } from "../../workspace/history/scope.js";
import { select } from "../../workspace/history/selection.js";
import type { Draft } from "../../workspace/tree/draft.js";
import type { Tree } from "../../workspace/tree/tree.js";
import type { Plan } from "../plan.js";
import { hasMoreThanHunks, hunksOf } from "./hunks.js";
import { type ChangePart, partsAt, restOf, wholeOf } from "./parts.js";
import { isOnItsBranch, type UndoOptions, undoParts } from "./undo.js";

interface Choice extends UndoOptions {
  /** Only this file, or the files in this folder, are taken back. */
  filePath?: string;
}

/** Undoes the change `id`, or what is left of it. `hunks` are the numbers of the only hunks to take back. */
export function planUndo(draft: Draft, history: History, id: string, choice: Choice & { hunks?: number[] }): Plan {
  const { filePath, hunks } = choice;
  const change = history.listed(history.get(id));
  const { record } = change;
  const [part] = partsOf(draft.tree, history, [change], filePath);
  if (!part) throw untouched(`Change ${record.id} did not touch ${filePath}.`);
  // What has been undone on one branch may still show on another, so with nothing left, all of it is tried.
  const chosen = hunks ? hunksIn(draft.tree, history, part, { filePath, hunks }) : (restOf(history, part) ?? part);
  const plan = undoParts(draft, history, [chosen], choice);
  if (plan.rejection || plan.changes.length > 0) return plan;

  const warning = (wanted: string): Warning | undefined => plan.warnings?.find(({ kind }) => kind === wanted);
  const [missing, kept] = [warning("missing"), warning("changed")];
  const inHunks = hunks ? ` in hunk ${hunks.join(" and ")}` : "";
  const toFile = filePath === undefined ? "" : ` to ${filePath}`;
  const subject = toFile + inHunks === "" ? `Change ${record.id}` : `What change ${record.id} did${toFile}${inHunks}`;
  const problem =
    missing || kept
      ? [`Nothing of change ${record.id} is left where it was made.`, (missing ?? kept)?.message ?? ""]
      : isOnItsBranch(record)
        ? `${subject} has already been undone.`
        : [`${subject} does not show here.`, `It was made on the branch ${record.branch}.`];
  const hint = kept
    ? "If that is the change's text, moved, remove it by hand."
    : "Name another change from the history.";
  throw new SurepatchError("already_applied", problem, hint);
}

/** Undoes what is left of the changes in a scope. The edits of people and other programs stay, even if it has them. */
export function planUndoAll(draft: Draft, history: History, scope: Scope, choice: Choice): Plan {
  const { changes, former, warnings } = select(history, scope);
  if (changes.length === 0 && former[0]) throw madeInFormerFolder(former[0]);
  const parts = partsOf(draft.tree, history, changes, choice.filePath);
  if (parts.length === 0 && choice.filePath !== undefined) {
    throw untouched(`No change ${scope.name} touched ${choice.filePath}.`);
  }
  const outside = parts.filter(({ record }) => isOutside(record));
  const wanted = parts.flatMap((part) => (isOutside(part.record) ? [] : (restOf(history, part) ?? [])));
  const plan = undoParts(draft, history, wanted, choice);
  // Where nothing else happens, the caller would wonder why.
  if (outside.length > 0 && plan.changes.length === 0) warnings.push(outsideEditsStay(outside));
  return { ...plan, warnings: [...warnings, ...(plan.warnings ?? [])] };
}

const partsOf = (tree: Tree, history: History, changes: ListedChange[], filePath?: string): ChangePart[] =>
  filePath === undefined ? changes.map(wholeOf) : partsAt(history, changes, tree.resolve(filePath));

const untouched = (problem: string): SurepatchError => new SurepatchError("bad_argument", problem, LIST_CHANGES);

const outsideEditsStay = (parts: ChangePart[]): Warning => ({
  kind: "history",
  message: `Left alone: ${plural(parts.length, "change")} that no agent is known to have made. Such a change is undone by its id, and the newest is ${parts[0]?.record.id}.`,
});

/** Narrows a part to some hunks of one file: the one that was named, or else the only one that it has. */
function hunksIn(tree: Tree, history: History, part: ChangePart, choice: Choice & { hunks: number[] }): ChangePart {
  const { id } = part.record;
  const named = choice.filePath === undefined ? undefined : tree.resolve(choice.filePath);
  const all = history.contents({ ...part.record, files: part.files });
  // Where another file was renamed to a deleted one's path, the path comes twice, and means the later.
  const file =
    all.findLast(({ path }) => path === named) ??
    all.find(({ renamedFrom }) => named !== undefined && renamedFrom === named) ??
    (all.length === 1 ? all[0] : undefined);
  if (!file) {
    throw new SurepatchError(
      "bad_argument",
      `Hunks are numbered in each file, and ${all.length} files of change ${id} fit.`,
      {
        tool: "Name one of them in file_path.",
        shell: "Name one of them with --file.",
      },
    );
  }
  const count = hunksOf(file)?.hunks.length ?? 0;
  const hunks = [...new Set(choice.hunks)].sort((a, b) => a - b);
  const unknown = hunks.find((number) => number > count);
  if (unknown !== undefined) {
    const problem = `Change ${id} has ${plural(count, "hunk")} in ${tree.nameOf(file.path)}, so there is no hunk ${unknown}.`;
    throw new SurepatchError("bad_argument", problem, {
      tool: "Count them from 1 in the diff that patch_history gives for this change_id, or leave out hunks.",
      shell: `Count them from 1 in "surepatch history ${id}", or leave out --hunk.`,
    });
  }
  const isItsEntry = ({ path }: RecordedFile): boolean => path === file.path;
  const wanted = { file, hunks, of: hasMoreThanHunks(file) ? undefined : count };
  return { ...part, files: part.files.filter(isItsEntry), wanted };
}
