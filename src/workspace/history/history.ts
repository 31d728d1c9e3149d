import { countLines, type Pair, sideOf } from "../../diff/files.js";
import { asRefusal, errorCode, LIST_CHANGES, SurepatchError, unlessRefused } from "../../errors.js";
import { once } from "../../once.js";
import { revisionOf, unlessMissing } from "../disk.js";
import type { Guard } from "../tree/guard.js";
import { shareFiles } from "../tree/paths.js";
import { type RestoredFile, readBothSides, StoredContents, type StoredFile } from "./contents.js";
import { Ledger } from "./ledger.js";
import { MovedFolders } from "./moved-folders.js";
import { type IndexEntry, PathIndex } from "./path-index.js";
import { type PrunedNote, readPruned } from "./pruned.js";
import { type ChangeRecord, fitsId, type RecordedFile, readRecord, rootsNamedIn } from "./record.js";
import { type ListedChange, Reverts } from "./reverts.js";
import type { StateFolder } from "./state.js";

/** How many changes back a revision is sought. */
const REVISION_DEPTH = 500;
const SIDES = ["after", "before"] as const;

/** One change to one file. It is `reverted` if that file has been taken back. */
export interface ChangeToFile extends Pick<ListedChange, "record" | "reverted">, Pick<IndexEntry, "fingerprints"> {
  entry: RecordedFile;
}

/** Answers with the latest changes that may have touched a file, newest first, and reads no record for that. */
export type ChangeLookup = (file: string, most?: number) => StoredChange[];

type OnUnreadable = (problem: SurepatchError, id: string) => void;

/** The changes that lie wholly inside the roots, under the paths that their folders have now. */
export class History {
  private readonly filesByPath = new WeakMap<ChangeRecord, Map<string, StoredFile>>();

  constructor(
    private readonly states: () => StateFolder[],
    private readonly guard: Guard,
    private readonly onSkipped: (problem: SurepatchError) => void,
  ) {}

  /** The changes whose id starts or ends with `id`, in any folder. What lies outside the roots must not reach a client. */
  named(id: string): ChangeRecord[] {
    const named = this.stored().filter((each) => fitsId(each.id, id));
    const folders = new MovedFolders(this.guard.roots);
    return named.flatMap((each) => {
      const record = named.length === 1 ? readRecord(each.state, each.id) : this.tryRead(each, this.onSkipped);
      return record ? folders.follow(record) : [];
    });
  }

  /** `id` may be shortened to its start or its end, as long as only one change has that. */
  get(id: string, otherwise?: string): ChangeRecord {
    const found = this.named(id).filter((record) => this.isInReach(record));
    const [record, rival] = found;
    if (record && !rival) return record;
    if (record && rival) {
      const problem = `${id} fits ${found.length} changes, such as ${record.id} and ${rival.id}.`;
      throw new SurepatchError("unknown_id", problem, "Give more of the id.");
    }
    throw new SurepatchError(
      "unknown_id",
      [`No change ${id} is known in these folders.`, "It may reach beyond them, or have been pruned."],
      [LIST_CHANGES, otherwise ?? []],
    );
  }

  /** Newest first, down to and including the id `oldest`. */
  *list(oldest = ""): Generator<ListedChange> {
    for (const listed of this.everywhere(oldest)) {
      if (this.isVisible(listed.record)) yield listed;
    }
  }

  /** A change, with what has been taken back of it. */
  listed(record: ChangeRecord): ListedChange {
    for (const each of this.everywhere(record.id)) if (each.record.id === record.id) return each;
    return new Reverts().visit(record);
  }

  /** As `list`, but in any folder. What lies outside the roots must not reach a client. */
  everywhere(oldest = "", onUnreadable: OnUnreadable = this.onSkipped): Generator<ListedChange> {
    const stored = this.stored().filter(({ id }) => id >= oldest);
    return this.withReverts(stored, onUnreadable);
  }

  /** The changes to one file, newest first. As with `everywhere`, some may reach outside the roots. */
  *touching(file: string, entries = this.index()(file)): Generator<ChangeToFile> {
    for (const { record, undone, fingerprints } of this.withReverts(entries, this.onSkipped)) {
      const entry = record.files.find(({ path }) => path === file);
      if (entry && !record.inFormerFolder) yield { record, reverted: undone.has(file), entry, fingerprints };
    }
  }

  /** For each session that has lost changes in these folders to pruning, the newest of them. */
  pruned(): PrunedNote[] {
    return this.states()
      .flatMap(readPruned)
      .filter(({ folders }) => shareFiles(folders, this.guard.roots));
  }

  /** The id of the last change in any folder. */
  newestId(): string | undefined {
    return this.stored()[0]?.id;
  }

  /** The index by file as it now is, for one call's questions. It reads nothing until it is asked. */
  index(): ChangeLookup {
    const indexes = once(() =>
      this.states().map((state) => ({ state, index: new PathIndex(state, new Ledger(state).indexDoubtedAfter()) })),
    );
    const records = new Map<string, ChangeRecord | undefined>();
    return (file, most = Infinity) =>
      indexes()
        .flatMap(({ state, index }) => index.entriesOf(file, most).map((entry) => ({ state, records, ...entry })))
        .sort(newestFirst);
  }

  /** To read only some files, leave the others out of `record`. Both names of a renamed file must stay. */
  contents(record: ChangeRecord): RestoredFile[] {
    return this.versions(record).map(readBothSides);
  }

  /** As `contents`, but each version is read only when it is asked for. */
  versions(record: ChangeRecord): StoredFile[] {
    const state = this.states().find((each) => each.holds(record.id));
    if (state) return new StoredContents(state, state.recordOf(record.id), record).versions();
    throw new SurepatchError("unknown_id", `Change ${record.id} has just been pruned.`, "Name a newer one.");
  }

  /** A file before and after one change to it, as far as that can still be read. */
  sidesOf({ record, entry }: ChangeToFile): Pick<RestoredFile, "before" | "after"> {
    const read = (): RestoredFile | undefined => {
      const files = this.filesByPath.get(record) ?? new Map(this.versions(record).map((file) => [file.path, file]));
      this.filesByPath.set(record, files);
      const file = files.get(entry.path);
      return file && readBothSides(file);
    };
    return unlessRefused(() => unlessMissing(read)) ?? {};
  }

  /** The lines that a change added and removed. They are counted only where its record does not say. */
  lineCounts(record: ChangeRecord): { added: number; removed: number } {
    if (record.lines) return record.lines;

    try {
      const pairOf = ({ path, before, after }: RestoredFile): Pair => ({
        before: sideOf(path, before),
        after: sideOf(path, after),
      });
      return countLines(this.contents(record).map(pairOf));
    } catch (error) {
      this.onSkipped(asRefusal(error));
      return { added: 0, removed: 0 };
    }
  }

  /** What `file` held at `revision`, if a recent change read or wrote that. */
  bytesAt(file: string, revision: string): Buffer | undefined {
    let left = REVISION_DEPTH;
    for (const { record, entry } of this.touching(file)) {
      const side = SIDES.find((each) => revisionOf(entry[each]?.hash ?? "") === revision);
      if (side) {
        const nameOn = (each: StoredFile): string => (side === "before" && each.renamedFrom) || each.path;
        return this.versions(record)
          .find((each) => each[side] && nameOn(each) === file)
          ?.[side]?.read().bytes;
      }
      if (--left === 0) break;
    }
    return undefined;
  }

  /** Whether a change is this project's, and lies wholly inside the roots. */
  isVisible(record: ChangeRecord): boolean {
    return !record.inFormerFolder && this.isInReach(record);
  }

  /** Whether a change may be named by its id. */
  isInReach(record: ChangeRecord): boolean {
    return record.files.every((file) => this.guard.admits(file.path));
  }

  /** Newest first. */
  private stored(): StoredChange[] {
    const all = this.states().flatMap((state) => state.changeIds().map((id) => ({ state, id })));
    return all.sort(newestFirst);
  }

  /** Reads records, newest first, and tells of each whether one of those before it has reverted it. */
  private *withReverts(all: StoredChange[], onUnreadable: OnUnreadable): Generator<ListedChange & IndexEntry> {
    const [reverts, folders] = [new Reverts(), new MovedFolders(this.guard.roots)];
    for (const stored of all) {
      const read = stored.records?.get(stored.id) ?? this.tryRead(stored, onUnreadable);
      stored.records?.set(stored.id, read);
      if (!read) continue;
      yield { id: stored.id, fingerprints: stored.fingerprints, ...reverts.visit(folders.follow(read)) };
    }
  }

  private tryRead({ state, id }: StoredChange, onUnreadable: OnUnreadable): ChangeRecord | undefined {
    try {
      return readRecord(state, id);
    } catch (error) {
      if (!(error instanceof SurepatchError) && errorCode(error) === undefined) throw error;
      const roots = rootsNamedIn(state.recordOf(id));
      if (!roots || shareFiles(roots, this.guard.roots)) onUnreadable(asRefusal(error), id);
      return undefined;
    }
  }
}

interface StoredChange extends IndexEntry {
  state: StateFolder;
  /** The records that one call has read. A change to many files is asked for once for each. */
  records?: Map<string, ChangeRecord | undefined>;
}

const newestFirst = (a: StoredChange, b: StoredChange): number => (a.id < b.id ? 1 : -1);
