/** What is done under a lock: recovering from interrupted writes, and then committing a plan. */

import { asRefusal, errorCode, listenForCancellation, type Notify, SurepatchError } from "../../errors.js";
import { plural } from "../../text/phrases.js";
import { remove, rename } from "../disk.js";
import { replaceDurably, SyncBatch } from "../durable.js";
import { encodeRecord, type RecordedChange, type RecordHeader } from "../history/encode.js";
import { Ledger } from "../history/ledger.js";
import { identityOf } from "../history/moved-folders.js";
import type { ChangeLabel, ChangeRecord, RecordedFile } from "../history/record.js";
import type { StateFolder } from "../history/state.js";
import type { Settings } from "../settings.js";
import type { Footprint } from "../tree/footprint.js";
import type { Tree } from "../tree/tree.js";
import { type Call, Transaction } from "./commit.js";
import type { Journal, UnfinishedJournal } from "./journal.js";
import type { Lock } from "./lock.js";
import { finish, LostLock, type Recovery, takeOver } from "./recovery.js";
import { rollBack } from "./roll-back.js";
import { requireFreeSpace, writeToStateFolder } from "./space.js";
import { stepsOf } from "./steps.js";

/** It is good only while its `lock` is held. */
export class Writer {
  /** The files that an interrupted write may still have to put back, each with the refusal for a write to it. */
  private readonly reserved = new Map<string, SurepatchError>();

  constructor(
    readonly state: StateFolder,
    private readonly lock: Lock,
    private readonly settings: Settings,
    private readonly notify: Notify,
  ) {}

  /** Finishes or undoes an interrupted write. What cannot be put right yet stands in the way of no other file. */
  async recover({ id, file, read }: UnfinishedJournal): Promise<void> {
    const { state } = this;
    const record = this.readOrSetAside(file, read);
    if (!record) return;
    let journal: Journal = { state, file, record };
    let recovery: Recovery | undefined;
    let problem: string | undefined;
    try {
      if (!state.holds(id)) journal = takeOver(journal);
      recovery = await (state.holds(id) ? finish(journal) : rollBack(journal));
      [problem] = recovery.problems.values();
    } catch (error) {
      problem = asRefusal(error).message;
    }
    const isCommitted = state.holds(id);
    if (problem !== undefined) {
      const left = record.files.filter((each) => recovery?.problems.has(each.path) ?? !each.restored);
      this.putOff(journal, left, problem, isCommitted);
    } else if (!isCommitted) {
      const exceptions = recovery?.notes.length ? ", but see the next warnings" : "";
      this.notify("recovery", `An interrupted write (${id}) was undone${exceptions}.`);
    }
    for (const note of recovery?.notes ?? []) this.notify("recovery", note);
  }

  /** Answers with the `change_id`. */
  async commit(plan: Footprint, tree: Tree, label: ChangeLabel, call: Call): Promise<string> {
    const { changes, restoredFolders, fingerprints } = plan;
    const { state, lock, notify, settings } = this;
    for (const { path: file } of changes) {
      const refusal = this.reserved.get(file);
      if (refusal) throw refusal;
    }
    requireFreeSpace(state, changes, tree, settings);
    const steps = stepsOf(changes, tree.rights);
    await listenForCancellation(call.signal);
    if (!lock.isHeld()) throw new LostLock();

    const ledger = new Ledger(state);
    const header = headerOf(ledger, tree, label);
    const file = state.journalOf(header.id);
    const { record, stored, synced } = await this.writeToState(sizeOf(changes), async () => {
      const encoded = await encodeRecord(state, header, steps);
      return { ...encoded, ...(await writeJournal(state, file, encoded.bytes)) };
    });
    ledger.index(record, fingerprints);
    await new Transaction({ state, file, record }, steps, { ...call, tree, lock, notify, restoredFolders }).run(synced);
    this.count(ledger, stored);
    return record.id;
  }

  /** Enters a change that another program has made already, and answers with its id. It needs no journal. */
  async record(changes: RecordedChange[], tree: Tree, label: ChangeLabel): Promise<string> {
    const { state, lock } = this;
    const ledger = new Ledger(state);
    const header = headerOf(ledger, tree, label);
    const { record, bytes, stored } = await this.writeIfRoom(() => encodeRecord(state, header, changes));
    if (!lock.isHeld()) throw new LostLock();
    ledger.index(record);
    await this.writeIfRoom(() => replaceDurably(state.recordOf(record.id), bytes));
    this.count(ledger, stored);
    return record.id;
  }

  /** Runs a write of a baseline's, which answers with the bytes that it added. */
  async store(write: () => Promise<number>): Promise<void> {
    if (!this.lock.isHeld()) throw new LostLock();
    const stored = await this.writeIfRoom(write);
    if (stored > 0) this.count(new Ledger(this.state), stored);
  }

  /** Catching up happens unasked, and can be done later. So on a full disk no history gives way to it. */
  private writeIfRoom<T>(write: () => Promise<T>): Promise<T> {
    return this.writeToState(Infinity, write);
  }

  private writeToState<T>(size: number, write: () => Promise<T>): Promise<T> {
    const { state, settings, notify } = this;
    return writeToStateFolder({ state, settings, notify }, size, write);
  }

  private count(ledger: Ledger, stored: number): void {
    try {
      ledger.add(stored, this.settings);
    } catch (error) {
      this.notify("history", `Old history could not be removed: ${asRefusal(error).message}`);
    }
  }

  /** Warns of a recovery that cannot be finished yet, and keeps writes off the files that it has still to put back. */
  private putOff({ file, record }: Journal, left: RecordedFile[], problem: string, isCommitted: boolean): void {
    const message = `An interrupted write (${record.id}) cannot yet be ${isCommitted ? "cleared up" : "taken back"} in ${plural(left.length, "file")}: ${problem}.`;
    const hint = `Mend that, and the next call will finish the job. To leave those files as they are, delete ${file}.`;
    this.notify("recovery", `${message} ${hint}`);
    const refusal = new SurepatchError("locked", message, hint);
    for (const each of isCommitted ? [] : left) this.reserved.set(each.path, refusal);
  }

  private readOrSetAside(file: string, read: () => ChangeRecord): ChangeRecord | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof SurepatchError && error.cause === "damaged_record")) throw error;
      rename(file, `${file}.damaged`);
      this.notify("recovery", `${error.message} It was set aside. Look for files named .surepatch-* in the tree.`);
      return undefined;
    }
  }
}

function headerOf(ledger: Ledger, { guard: { roots } }: Tree, label: ChangeLabel): RecordHeader {
  return { id: ledger.nextId(), roots, rootIds: roots.map(identityOf), ...label };
}

const sizeOf = (changes: RecordedChange[]): number =>
  changes.reduce((sum, { before, after }) => sum + ((before ?? after)?.bytes.length ?? 0), 0);

async function writeJournal(state: StateFolder, file: string, bytes: Buffer): Promise<{ synced: Promise<void> }> {
  try {
    return await SyncBatch.start(async (batch) => {
      await batch.create(file, bytes);
      await batch.addFolders([state.journal]);
    });
  } catch (error) {
    if (errorCode(error) !== "EEXIST") remove(file);
    throw error;
  }
}
