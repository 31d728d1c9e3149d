/** The one place that changes users' files. docs/transactions.md gives the reason for each step. */

import fs from "node:fs";
import { asRefusal, listenForCancellation, type Notify, throwIfCancelled } from "../../errors.js";
import { remove, removeIfEmpty, rename, tryLink } from "../disk.js";
import { SyncBatch, syncFolders } from "../durable.js";
import type { FolderAccess } from "../tree/footprint.js";
import { foldersAbove } from "../tree/paths.js";
import { type Content, reread, sameContent, staleFile, type Tree } from "../tree/tree.js";
import { entriesOf, type Journal, type JournalEntry, keepsItsName, touchedFolders } from "./journal.js";
import type { Lock } from "./lock.js";
import { finish, LostLock, type Recovery } from "./recovery.js";
import { rollBack } from "./roll-back.js";
import { type JournalStep, makeFolders, rewrite, stageFile, swapFile, type WriteStep } from "./steps.js";

/** Renames are synchronous, so this often the event loop gets a turn. */
const RENAMES_PER_TURN = 100;

/** How the caller of a write can cancel it and follow it. */
export interface Call {
  signal?: AbortSignal;
  /** Told how far a long step has come, and which step that is. */
  onProgress?: (done: number, total: number, step: string) => void;
}

interface CommitOptions extends Call {
  tree: Tree;
  lock: Lock;
  restoredFolders?: FolderAccess[];
  notify: Notify;
}

/** Changes every file of a journal or none, durably. */
export class Transaction {
  private readonly entries: JournalEntry[];
  private readonly swaps: JournalStep[];
  private readonly written: JournalStep[];
  private readonly rewrites: JournalStep[];
  /** The entries whose file may no longer be as it was. */
  private readonly begun = new Set<number>();
  private done = 0;

  constructor(
    private readonly journal: Journal,
    private readonly steps: WriteStep[],
    private readonly options: CommitOptions,
  ) {
    this.entries = entriesOf(journal.record);
    const all = this.entries.flatMap(({ index, staged, old, turningFolder }) => {
      const step = steps[index];
      return step ? { index, staged, old, turningFolder, ...step } : [];
    });
    this.swaps = all.filter((step) => !keepsItsName(step));
    this.written = this.swaps.filter((step) => step.after);
    this.rewrites = all.filter((step) => step.rewrittenAs !== undefined);
  }

  /** Side files change nothing yet, so they are made while the journal is still on its way to the disk. */
  async run(journalSynced: Promise<void>): Promise<void> {
    const { lock, signal } = this.options;
    const { state, record } = this.journal;
    try {
      await SyncBatch.run((batch) => this.stage(batch)).finally(() => journalSynced);
      await SyncBatch.run((batch) => this.rewrite(batch));
      await this.swap();
      await syncFolders(touchedFolders(this.entries));
      await listenForCancellation(signal);
      this.checkpoint();
      await this.enterInHistory();
    } catch (error) {
      const isLost = !lock.isHeld() && !state.holds(record.id);
      if (!isLost || this.begun.size === 0) await this.end("undone", () => this.undo());
      throw isLost ? new LostLock(this.journal) : error;
    }
    await this.end("cleared up", () => finish(this.journal));
  }

  /** Throws if the write must not go on. */
  private checkpoint(): void {
    throwIfCancelled(this.options.signal);
    if (!this.options.lock.isHeld()) throw new LostLock();
  }

  private async stage(batch: SyncBatch): Promise<void> {
    const { signal, tree, notify, restoredFolders } = this.options;
    this.checkpoint();
    makeFolders(this.written.filter((step) => !step.turningFolder).flatMap(foldersAbove), restoredFolders);
    for (const step of this.written) {
      throwIfCancelled(signal);
      const onLoss = (loss: string): void => notify("owner", `${tree.nameOf(step.path)} ${loss}`);
      if (!(await stageFile(batch, step, onLoss))) throw staleFile(tree, step.keeps?.path ?? step.path);
      this.advance();
    }
  }

  private async rewrite(batch: SyncBatch): Promise<void> {
    for (const step of this.rewrites) {
      const [present, content] = [reread(step.path), this.expected(step)];
      if (!present || !content || !sameContent(present, step.before)) throw staleFile(this.options.tree, step.path);
      this.checkpoint();
      this.begun.add(step.index);
      if (!(await rewrite(batch, step.path, present, content))) throw staleFile(this.options.tree, step.path);
      this.advance();
    }
  }

  private async swap(): Promise<void> {
    const { signal, tree } = this.options;
    for (const [i, step] of this.swaps.entries()) {
      if (i % RENAMES_PER_TURN === RENAMES_PER_TURN - 1) await listenForCancellation(signal);
      this.checkpoint();
      if (step === this.written[0]) this.turnFolders();
      if (!swapFile(step, this.expected(step), () => this.begun.add(step.index))) throw staleFile(tree, step.path);
      this.advance();
    }
  }

  /** Once the removals are done: removes the folders that become files, and makes those that were files. */
  private turnFolders(): void {
    const turning = this.swaps.filter((step) => step.turningFolder);
    const emptied = turning.flatMap((step) =>
      step.after ? [] : foldersAbove(step).filter(({ length }) => length >= (step.turningFolder ?? "").length),
    );
    for (const folder of [...new Set(emptied)].sort((a, b) => b.length - a.length)) removeIfEmpty(folder);
    makeFolders(turning.filter((step) => step.after).flatMap(foldersAbove), this.options.restoredFolders);
  }

  /** What a file holds when its turn comes, unless someone else has written to it. */
  private expected({ before, rewrittenAs }: JournalStep): Content | undefined {
    return rewrittenAs === undefined ? before : this.steps[rewrittenAs]?.after;
  }

  /** The commit point. Whoever takes over a journal renames it and removes its copy first, so that this fails. */
  private async enterInHistory(): Promise<void> {
    const { state, file, record } = this.journal;
    if (!tryLink(file, state.recordOf(record.id))) {
      const copy = state.journalOf(record.id, "copy");
      await SyncBatch.run((batch) => batch.create(copy, fs.readFileSync(file)));
      this.checkpoint();
      rename(copy, state.recordOf(record.id));
    }
    await syncFolders([state.history]);
  }

  private async undo(): Promise<Recovery> {
    const { state, record } = this.journal;
    remove(state.journalOf(record.id, "copy"));
    if (state.holds(record.id)) {
      remove(state.recordOf(record.id));
      await syncFolders([state.history]);
    }
    return rollBack(this.journal, this.begun);
  }

  private advance(): void {
    this.options.onProgress?.(
      ++this.done,
      this.written.length + this.rewrites.length + this.swaps.length,
      "Writing files",
    );
  }

  /** Runs a roll-back or a clear-up. If that fails twice, the journal stays, and the next call takes it up. */
  private async end(outcome: string, attempt: () => Promise<Recovery>): Promise<void> {
    const { notify } = this.options;
    let problem: string | undefined;
    for (let tries = 0; tries < 2; tries++) {
      try {
        const recovery = await attempt();
        for (const note of recovery.notes) notify("recovery", note);
        [problem] = recovery.problems.values();
      } catch (error) {
        problem = asRefusal(error).message;
      }
      if (problem === undefined) return;
    }
    const { id } = this.journal.record;
    notify("recovery", `Change ${id} could not yet be ${outcome} (${problem}). The next call will try again.`);
  }
}
