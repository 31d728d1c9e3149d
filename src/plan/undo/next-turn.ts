/** Which turn `--turn` means when it names none. */

import { unlessRefused } from "../../errors.js";
import { type ChangeRecord, isOutside } from "../../workspace/history/record.js";
import type { ListedChange } from "../../workspace/history/reverts.js";
import { checkoutNote, scopeOfTurn } from "../../workspace/history/scope.js";
import { select } from "../../workspace/history/selection.js";
import type { Store } from "../../workspace/store.js";
import { isInside } from "../../workspace/tree/paths.js";
import { isUndoneByHand, newestIsOutOfReach } from "./next-undo.js";
import { type ChangePart, partsAt, restOf, wholeOf } from "./parts.js";
import { undoParts } from "./undo.js";

interface NextTurn {
  /** Absent when no turn has anything left to undo. */
  found?: { turn: string; session?: string };
  /** A sentence on each thing that was passed over. */
  notes: string[];
}

/**
 * The latest turn that has anything left to undo in the root, or in `file`, which is a real path.
 * `workTree` is the top of the git work tree that holds the root, if one does.
 */
export function nextTurn(store: Store, workTree?: string, file?: string): NextTurn {
  const { history } = store;
  const tried = new Set<string>();
  const checkouts = new Map<string, string>();
  const notes: string[] = [];
  let elsewhere: string | undefined;
  let blocked: ChangeRecord | undefined;
  const answer = (found?: NextTurn["found"]): NextTurn => {
    // To go on to an older turn would take back what was not asked for.
    if (blocked && blocked.turn !== found?.turn) throw newestIsOutOfReach(blocked, store.guard);
    // The turn that is found tells of its own.
    checkouts.delete(found?.turn ?? "");
    const far =
      elsewhere && `A later turn has changes beyond this folder, such as ${elsewhere}. Pass -C ${workTree} for those.`;
    return { found, notes: [...checkouts.values(), ...notes, ...(far ? [far] : [])] };
  };

  for (const change of history.everywhere()) {
    const { record, reverted } = change;
    const { turn, session } = record;
    if (turn === undefined || reverted || record.inFormerFolder) continue;
    if (!history.isVisible(record)) {
      const isNear = workTree !== undefined && record.files.some(({ path }) => isInside(workTree, path));
      if (isOutside(record)) continue;
      if (standsPartlyIn(store, change, file)) blocked ??= record;
      else if (isNear) elsewhere ??= record.id;
    } else if (isOutside(record)) checkouts.set(turn, checkoutNote(record));
    else if (!tried.has(`${session} ${turn}`)) {
      tried.add(`${session} ${turn}`);
      const scope = { ...scopeOfTurn(history, turn), session };
      const { changes } = select(history, scope);
      const named = file === undefined ? changes.map(wholeOf) : partsAt(history, changes, file);
      const parts = named.flatMap((part) => restOf(history, part) ?? []);
      if (parts.length === 0) continue;
      // A turn whose undo is refused can still be shown, and the undo itself will say what is in the way.
      if (unlessRefused(() => hasEffect(store, parts)) ?? true) return answer({ turn, session });
      notes.push(`The changes ${scope.name} were passed over, since nothing of them shows here.`);
    }
  }
  return answer();
}

/** Whether a change that is out of reach has something left to undo in the root, or in `file`. */
function standsPartlyIn(store: Store, change: ListedChange, file?: string): boolean {
  const folders = file === undefined ? store.guard.roots : [file];
  const rest = restOf(store.history, wholeOf(change));
  const isHere = rest?.files.some(({ path }) => folders.some((folder) => isInside(folder, path)));
  return rest !== undefined && isHere === true && !isUndoneByHand(store, rest);
}

/** A turn may have deleted the only file that it made, or `git checkout` may have taken all of it back. */
function hasEffect(store: Store, parts: ChangePart[]): boolean {
  const { rejection, changes } = undoParts(store.draft(), store.history, parts);
  return rejection ? !parts.every((part) => isUndoneByHand(store, part)) : changes.length > 0;
}
