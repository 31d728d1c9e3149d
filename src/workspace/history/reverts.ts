/** Which files and hunks of which changes have been taken back. A record is never rewritten, so the later records tell. */

import { append } from "../../text/lists.js";
import { shareFiles } from "../tree/paths.js";
import { type ChangeRecord, isRevert, type RecordedFile, revertedBy, type SomeHunks } from "./record.js";

/** A change, and what later ones, which still stand, have taken back of it. */
export interface ListedChange {
  record: ChangeRecord;
  /** All of it has been taken back. */
  reverted: boolean;
  /** The paths of the files that have been taken back: all, some or none. */
  undone: Set<string>;
  /** By path, the hunks that have been taken back of the other files. */
  undoneHunks: Map<string, SomeHunks>;
}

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

  /**
   * Tells what stands reverted of a change. Records must be given newest first.
   * One that `isToGo` is about to be undone, so what it took back counts as standing again.
   */
  visit(record: ChangeRecord, { isToGo = false } = {}): ListedChange {
    // An undo in a folder that has taken the project's old path does nothing for the project.
    const undos = (this.undos.get(record.id) ?? []).filter((undo) => shareFiles(undo.record.roots, record.roots));
    const undone = new Set<string>();
    const undoneHunks = new Map<string, SomeHunks>();
    for (const [index, file] of record.files.entries()) {
      const standing = undos.filter(({ redone }) => !redone.has(file.path)).map((undo) => undo.record);
      const isUndoneAtOnce = standing.some(({ revertsInPart }) => revertsInPart?.[record.id]?.includes(index) ?? true);
      const some = hunksUndoneBy(standing, record.id, index);
      const isUndoneByHunks = some !== undefined && some.hunks.length === some.of;
      if (isUndoneAtOnce || isUndoneByHunks || this.takeMirror(file)) undone.add(file.path);
      else if (some) undoneHunks.set(file.path, some);
    }
    const reverted = undone.size === record.files.length;
    if (!reverted && !isToGo && isRevert(record)) this.add({ record, redone: undone });
    return { record, reverted, undone, undoneHunks };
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

/** The hunks that some undos have taken back between them, of the file with this index in the change `id`. */
function hunksUndoneBy(undos: ChangeRecord[], id: string, index: number): SomeHunks | undefined {
  const found = undos.flatMap(({ revertsHunks = [] }) =>
    revertsHunks.filter((each) => each.id === id && each.file === index),
  );
  const [first] = found;
  return first && { hunks: [...new Set(found.flatMap(({ hunks }) => hunks))].sort((a, b) => a - b), of: first.of };
}

const effectOf = ({ path, before, after }: Pick<RecordedFile, "path" | "before" | "after">): string =>
  `${before?.hash} ${after?.hash} ${path}`;
