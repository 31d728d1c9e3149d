import path from "node:path";
import { asRefusal, SurepatchError } from "../errors.js";
import type { Tally } from "../patch/model.js";
import { AuditLog } from "./audit.js";
import { exists, rename } from "./disk.js";
import { History } from "./history/history.js";
import { Ledger } from "./history/ledger.js";
import type { Origin } from "./history/record.js";
import { State } from "./history/state.js";
import type { Settings } from "./settings.js";
import { type Call, commit } from "./transaction/commit.js";
import { type Unfinished, unfinishedIn } from "./transaction/journal.js";
import { Locks } from "./transaction/lock.js";
import { finish, rollBack } from "./transaction/recovery.js";
import { Draft, type Footprint } from "./tree/draft.js";
import { Guard } from "./tree/guard.js";
import { Tree } from "./tree/tree.js";

/** Something that happened beside the call's own work, and that its caller should hear of. */
export interface Notice {
  kind: "recovery" | "history" | "owner" | "audit";
  message: string;
}

/** Commits a plan and answers with its `change_id`. */
export type Committer = (footprint: Footprint & { tally: Tally }, tree: Tree, origin: Origin) => Promise<string>;

/** The roots and the state folder: where reads are guarded, and writes take turns. */
export class Store {
  readonly guard: Guard;
  readonly history: History;
  readonly audit: AuditLog | undefined;
  private readonly state: State;
  private readonly locks: Locks;
  private readonly notices: Notice[] = [];

  constructor(readonly settings: Settings) {
    const { roots, protect, stateDir, auditLog } = settings;
    this.state = new State(stateDir);
    this.audit = auditLog === undefined ? undefined : new AuditLog(path.resolve(auditLog));
    this.guard = new Guard(roots, protect, [this.state.folder, auditLog ?? []].flat());
    this.locks = new Locks(this.state.locks);
    this.history = new History(
      () => [this.state],
      this.guard,
      ({ message }) => this.notify("history", `Skipped: ${message}`),
    );
  }

  tree(baseDir?: string): Tree {
    return new Tree(this.guard, this.settings.maxFileSize, baseDir);
  }

  draft(baseDir?: string): Draft {
    return new Draft(this.tree(baseDir), this.settings);
  }

  notify(kind: Notice["kind"], message: string): void {
    this.notices.push({ kind, message });
  }

  takeNotices(): Notice[] {
    return this.notices.splice(0);
  }

  /** Call before reading. It waits for a commit in progress, and settles any that a crash cut short. */
  async catchUp({ signal }: Call = {}): Promise<void> {
    try {
      const unfinished = exists(this.state.journal) ? unfinishedIn(this.state, this.guard.roots) : [];
      if (unfinished.length === 0) return;
      if (!this.settings.readOnly) await this.locked(this.guard.roots, signal, async () => {});
      else if (!unfinished.every(({ isCommitted }) => isCommitted())) {
        this.notify("recovery", "A write to these folders is unfinished, so files may be half changed.");
      }
    } catch (error) {
      this.notify("recovery", `An unfinished write could not be checked or settled: ${asRefusal(error).message}`);
    }
  }

  /** Runs `work` with the roots to itself, so that what it reads is still there when it commits. */
  async write<T>(call: Call, work: (commit: Committer) => Promise<T>): Promise<T> {
    if (this.settings.readOnly) {
      throw new SurepatchError(
        "read_only",
        "This workspace is read-only.",
        "Use a dry run, or ask the user to drop --read-only.",
      );
    }
    const roots = [this.guard.base, ...this.guard.roots.slice(1)];
    return this.locked(roots, call.signal, () =>
      work((footprint, tree, origin) => {
        const { added, removed } = footprint.tally;
        return this.commit(
          footprint,
          tree,
          { ...origin, lines: added + removed > 0 ? { added, removed } : undefined },
          call,
        );
      }),
    );
  }

  private async commit(
    footprint: Footprint,
    tree: Tree,
    origin: Origin,
    { signal, onProgress }: Call,
  ): Promise<string> {
    const { state, settings } = this;
    const ledger = new Ledger(state);
    const id = ledger.nextId();
    const warn = this.notify.bind(this);
    const stored = await commit(id, footprint, origin, {
      signal,
      onProgress,
      state,
      tree,
      minFreeSpace: settings.minFreeSpace,
      warn,
    });
    try {
      ledger.add(stored, settings);
    } catch (error) {
      this.notify("history", `The history could not be tidied: ${asRefusal(error).message}`);
    }
    return id;
  }

  /** A dead writer may have had other roots than ours, and settling its work needs those too. */
  private async locked<T>(roots: string[], signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    await this.state.create();
    const outcome = await this.locks.hold(roots, signal, async () => {
      const unfinished = unfinishedIn(this.state, roots);
      const wider = [...new Set([...roots, ...unfinished.flatMap((each) => each.roots ?? [])])];
      if (wider.length > new Set(roots).size) return { wider };
      for (const each of unfinished) await this.recover(each);
      return { result: await work() };
    });
    return outcome.wider ? this.locked(outcome.wider, signal, work) : outcome.result;
  }

  private async recover({ file, read, isCommitted }: Unfinished): Promise<void> {
    try {
      const journal = read();
      if (isCommitted()) return await finish(this.state, journal);
      const notes = await rollBack(this.state, journal);
      for (const note of [`An interrupted write (${journal.id}) was undone.`, ...notes]) this.notify("recovery", note);
    } catch (error) {
      if (!(error instanceof SurepatchError && error.cause === "damaged_record")) throw error;
      rename(file, `${file}.damaged`);
      this.notify("recovery", `${error.message} It was set aside. Look for files named .surepatch-* in the tree.`);
    }
  }
}
