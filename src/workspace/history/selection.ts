/** Finds the changes that a scope stands for, and says which of them cannot be had. */

import { SurepatchError, type Warning } from "../../errors.js";
import { minuteOf, plural } from "../../text/phrases.js";
import type { History } from "./history.js";
import { type ChangeRecord, timeOf } from "./record.js";
import { type ListedChange, Reverts } from "./reverts.js";
import type { Scope } from "./scope.js";

export interface Selection {
  /**
   * Newest first. Each counts as undone only as far as an undo outside the selection has taken it back. If a session
   * made a change and undid it, going back through both leaves nothing. If a person undid it, it is gone already.
   */
  changes: ListedChange[];
  /** The changes that it leaves out because they lie, at least in part, outside the roots. No client may see them. */
  beyond: ChangeRecord[];
  /** Those that it leaves out because they were made in another folder that once had this path. */
  former: ChangeRecord[];
  warnings: Warning[];
}

/** It throws rather than leave out a change that cannot be read. */
export function select(history: History, scope: Scope): Selection {
  const { from, session, includes } = scope;
  const found: Selection = { changes: [], beyond: [], former: [], warnings: [...(scope.warnings ?? [])] };
  const isEarlier = (moment: number): boolean => typeof from === "number" && moment < from;
  const isMeant = (record: ChangeRecord): boolean =>
    (session === undefined || record.session === session) && (includes?.(record) ?? true);
  const refuse = ({ cause, message }: SurepatchError, id: string): void => {
    if (isEarlier(timeOf(id))) return;
    throw new SurepatchError(
      cause,
      [message, `So the changes ${scope.name} are not all known.`],
      "Name the changes one at a time, newest first, or remove that file to go without its change.",
    );
  };

  const reverts = new Reverts();
  for (const { record } of history.everywhere(typeof from === "string" ? from : "", refuse)) {
    const isVisible = history.isVisible(record);
    // After a clock was set back, ids run ahead of the time.
    if (isEarlier(Date.parse(record.time))) {
      if (isVisible || isEarlier(timeOf(record.id))) break;
      continue;
    }
    const listed = reverts.visit(record, { isToGo: isVisible && isMeant(record) });
    if (!isMeant(record)) continue;
    if (isVisible) found.changes.push(listed);
    else found[history.isInReach(record) ? "former" : "beyond"].push(record);
  }
  if (found.former.length > 0) found.warnings.push({ kind: "history", message: noteOnFormerFolder(found.former) });
  found.warnings.push(...warningOnPruned(history, scope));
  return found;
}

/** An undo or a diff that lacks the oldest changes of its scope must not pass for whole. */
function warningOnPruned(history: History, { name, from, session, mayReachFurther }: Scope): Warning[] {
  const start = typeof from === "string" ? timeOf(from) : from;
  const times = history
    .pruned()
    .filter((note) => session === undefined || note.session === session)
    .map(({ id }) => timeOf(id))
    .filter((time) => mayReachFurther || time >= start);
  if (times.length === 0) return [];
  const message = `Some changes ${name} have been pruned, and are left out. The newest of them was made at ${minuteOf(Math.max(...times))} UTC.`;
  return [{ kind: "history", message }];
}

/** `records` are newest first. */
export const noteOnFormerFolder = (records: ChangeRecord[]): string =>
  `Left out: ${plural(records.length, "change")} made in another folder that once had this path. The newest is ${records[0]?.id}.`;
