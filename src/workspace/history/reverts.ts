/** Which files of which changes have been taken back. A record is never rewritten, so the later records tell. */

import { append } from "../../text/lists.js";
import { shareFiles } from "../tree/paths.js";
import { type ChangeRecord, isRevert, type RecordedFile, revertedBy } from "./record.js";

interface Undo {
  record: ChangeRecord;
  /** The paths at which the undo has itself been taken back. */
  redone: Set<string>;
}

/** Gathers the reverts that it is shown, for one pass through the history. */
export class Reverts {
  /** By the id of the change that they name. */
  private readonly undos = new Map<string, Undo[]>();
  /** A revert by patch names no change, so it is matched to one by what it did. This counts those not yet matched. */
  private readonly mirrored = new Map<string, number>();

  /** The paths of a change that stand reverted. Records must be given newest first. */
  undoneIn(record: ChangeRecord): Set<string> {
    // An undo in a folder that has taken the project's old path does nothing for the project.
    const undos = (this.undos.get(record.id) ?? []).filter((undo) => shareFiles(undo.record.roots, record.roots));
    const isUndone = (file: RecordedFile, index: number): boolean =>
      undos.some(
        ({ record: { revertsInPart }, redone }) =>
          !redone.has(file.path) && (revertsInPart?.[record.id]?.includes(index) ?? true),
      ) || this.takeMirror(file);
    const undone = new Set(record.files.filter(isUndone).map(({ path }) => path));
    if (undone.size < record.files.length && isRevert(record)) this.add({ record, redone: undone });
    return undone;
  }

  private add(undo: Undo): void {
    const { record, redone } = undo;
    for (const id of revertedBy(record)) append(this.undos, id, [undo]);
    for (const { path, before, after } of record.reverts ? [] : record.files) {
      const effect = effectOf({ path, before: after, after: before });
      if (!redone.has(path)) this.mirrored.set(effect, (this.mirrored.get(effect) ?? 0) + 1);
    }
  }

  private takeMirror(file: RecordedFile): boolean {
    const waiting = this.mirrored.size > 0 && this.mirrored.get(effectOf(file));
    if (waiting) this.mirrored.set(effectOf(file), waiting - 1);
    return Boolean(waiting);
  }
}

const effectOf = ({ path, before, after }: Pick<RecordedFile, "path" | "before" | "after">): string =>
  `${before?.hash} ${after?.hash} ${path}`;
