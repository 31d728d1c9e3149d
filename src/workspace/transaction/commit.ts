/** The one place that changes users' files. docs/transactions.md gives the reason for each step. */

import fs from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { errorCode, SurepatchError } from "../../errors.js";
import { formatSize } from "../../text/phrases.js";
import { exists, isSameFile, remove, rename, statOf, tryLink, unlessMissing } from "../disk.js";
import { Batch, syncFolders, writeWhole } from "../durable.js";
import { type ChangeRecord, encodeRecord, type Origin } from "../history/record.js";
import type { State } from "../history/state.js";
import type { FileChange, Footprint } from "../tree/draft.js";
import { type Content, reread, sameContent, type Tree } from "../tree/tree.js";
import { foldersAbove, sideFiles, touchedFolders } from "./journal.js";
import { throwIfCancelled } from "./lock.js";
import { finish, rollBack } from "./recovery.js";

/** Renames are synchronous, so this often the event loop gets a turn in which to hear of a cancellation. */
const RENAMES_PER_TURN = 100;

export interface Call {
  signal?: AbortSignal;
  /** Told how far a commit has come. */
  onProgress?: (done: number, total: number) => void;
}

export interface Surroundings extends Call {
  state: State;
  tree: Tree;
  minFreeSpace: number;
  /** Takes what the caller should hear of, whether the commit succeeds or not. */
  warn: (kind: "recovery" | "owner", message: string) => void;
}

type Step = FileChange & { staged: string; old: string };

/** Changes every file of a plan or none, durably. Answers with the bytes that the history has grown by. */
export async function commit(id: string, footprint: Footprint, origin: Origin, around: Surroundings): Promise<number> {
  // Removals go first: on a case-blind file system, a new name may be an old one respelt.
  const changes = footprint.changes.toSorted((a, b) => Number(a.after !== undefined) - Number(b.after !== undefined));
  checkSpace(changes, around);
  const { record, bytes, stored } = await encodeRecord(
    around.state,
    { id, roots: around.tree.guard.roots, ...origin },
    changes,
  );
  throwIfCancelled(around.signal);
  await new Transaction(record, changes, around).run(bytes);
  return stored;
}

function checkSpace(changes: FileChange[], { minFreeSpace, tree }: Surroundings): void {
  const needed = changes.reduce((sum, { after }) => sum + (after?.bytes.length ?? 0), minFreeSpace);
  for (const folder of new Set(changes.map((change) => change.folder))) {
    const { bavail, bsize, blocks } = fs.statfsSync(folder);
    // Some virtual file systems report no size at all.
    if (blocks === 0 || bavail * bsize >= needed) continue;
    throw new SurepatchError(
      "disk_full",
      `The disk of ${tree.nameOf(folder)} has ${formatSize(bavail * bsize)} free, and this write needs ${formatSize(needed)}.`,
      "Free some space, or ask the user to lower --min-free-space.",
    );
  }
}

class Transaction {
  private readonly steps: Step[];
  private readonly written: Step[];
  private done = 0;

  constructor(
    private readonly record: ChangeRecord,
    changes: FileChange[],
    private readonly around: Surroundings,
  ) {
    this.steps = changes.map((change, i) => Object.assign(sideFiles(record.id, i, change.path), change));
    this.written = this.steps.filter((step) => step.after);
  }

  async run(encoded: Buffer): Promise<void> {
    const { state, signal } = this.around;
    const [journal, history] = [state.journalOf(this.record.id), state.recordOf(this.record.id)];

    try {
      await Batch.run(async (batch) => {
        await batch.create(journal, encoded);
        await batch.addFolders([state.journal]);
      });
      await Batch.run((batch) => this.stage(batch));
      await this.swap();
      await syncFolders(touchedFolders(this.record));
      throwIfCancelled(signal);
      if (tryLink(journal, history)) await syncFolders([state.history]);
      else await writeWhole(history, encoded);
    } catch (error) {
      await this.settle("undone", () => this.undo());
      throw error;
    }
    await this.settle("cleared up", () => finish(state, this.record));
  }

  private async stage(batch: Batch): Promise<void> {
    const { signal, tree } = this.around;
    const folders = new Set(this.written.flatMap((step) => foldersAbove(step).reverse()));
    for (const folder of folders) fs.mkdirSync(folder, { recursive: true });
    for (const { path: file, before, after, staged, old } of this.written) {
      throwIfCancelled(signal);
      if (after) await batch.create(staged, after.bytes, (fd) => this.dress(fd, after, file));
      const linked = before && unlessMissing(() => tryLink(file, old));
      if (before && linked === undefined) throw staleFile(tree, file);
      if (before && !linked) {
        await batch.create(old, before.bytes, (fd) => this.dress(fd, { ...before, times: before.stats }, file));
      }
      this.advance();
    }
    await batch.addFolders(touchedFolders(this.record));
  }

  /** The owner goes first, since changing it clears the set-user-id bit. */
  private dress(fd: number, { mode, owner, times }: Content, file: string): void {
    const made = fs.fstatSync(fd);
    try {
      if (owner && (made.uid !== owner.uid || made.gid !== owner.gid)) fs.fchownSync(fd, owner.uid, owner.gid);
    } catch (error) {
      if (errorCode(error) !== "EPERM" && errorCode(error) !== "EINVAL") throw error;
      this.around.warn(
        "owner",
        `${this.around.tree.nameOf(file)} now belongs to this user, who may not give files away.`,
      );
    }
    if ((made.mode & 0o7777) !== mode) fs.fchmodSync(fd, mode);
    if (times) fs.futimesSync(fd, times.atimeMs / 1000, times.mtimeMs / 1000);
  }

  private async swap(): Promise<void> {
    for (const [i, step] of this.steps.entries()) {
      if (i % RENAMES_PER_TURN === RENAMES_PER_TURN - 1) await nextTurn();
      throwIfCancelled(this.around.signal);
      const { tree } = this.around;
      const swapped = step.before ? replace(step) : create(step);
      if (!swapped) throw staleFile(tree, step.path);
      this.advance();
    }
  }

  private async undo(): Promise<void> {
    const { state, warn } = this.around;
    if (exists(state.recordOf(this.record.id))) {
      remove(state.recordOf(this.record.id));
      await syncFolders([state.history]);
    }
    for (const note of await rollBack(state, this.record)) warn("recovery", note);
  }

  private advance(): void {
    this.around.onProgress?.(++this.done, this.written.length + this.steps.length);
  }

  /** If an end fails twice, the journal stays, and the next call takes it up. */
  private async settle(outcome: string, end: () => Promise<void>): Promise<void> {
    await end()
      .catch(end)
      .catch((error: unknown) => {
        const reason = error instanceof Error ? error.message : String(error);
        this.around.warn(
          "recovery",
          `Change ${this.record.id} could not yet be ${outcome} (${reason}). The next call will try again.`,
        );
      });
  }
}

/** Answers false where someone else has written to the file. */
function replace({ path: file, before, after, staged, old }: Step): boolean {
  const present = reread(file);
  if (!present || !sameContent(present, before)) return false;
  const checked = present.stats;
  if (after) rename(staged, file);
  else rename(file, old);
  // A write that slipped in between the check and the rename went to the old file, which a roll-back restores.
  const since = statOf(old);
  return !isSameFile(since, checked) || (since?.mtimeMs === checked.mtimeMs && since.size === checked.size);
}

/** A link, unlike a rename, fails where the name has been taken meanwhile. */
function create({ path: file, staged }: Step): boolean {
  if (exists(file)) return false;
  try {
    if (!tryLink(staged, file)) rename(staged, file);
    return true;
  } catch (error) {
    if (errorCode(error) === "EEXIST") return false;
    throw error;
  }
}

export const staleFile = (tree: Tree, file: string): SurepatchError =>
  new SurepatchError(
    "stale_revision",
    `${tree.nameOf(file)} has changed since it was read, so nothing was written.`,
    "Read the file again, and send the edit itself again.",
  );
