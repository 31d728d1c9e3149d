import { countLines } from "../../diff/files.js";
import { asRefusal, errorCode, SurepatchError, unlessRefused } from "../../errors.js";
import { once } from "../../once.js";
import { revisionOf } from "../disk.js";
import type { Guard } from "../tree/guard.js";
import { shareFiles } from "../tree/paths.js";
import { type RestoredFile, StoredContents } from "./contents.js";
import { Ledger } from "./ledger.js";
import { type IndexEntry, PathIndex } from "./path-index.js";
import { type ChangeRecord, type RecordedFile, readRecord, rootsNamedIn } from "./record.js";
import type { State } from "./state.js";

/** How many changes back a revision is sought. */
const REVISION_DEPTH = 500;
const SHORTEST_ID = 3;
const SIDES = ["after", "before"] as const;

/** A change, and whether a later one, which still stands, has reverted it. */
export interface Listed {
  record: ChangeRecord;
  reverted: boolean;
}

/** One change to one file. */
export interface Touch extends Listed, Pick<IndexEntry, "fingerprints"> {
  entry: RecordedFile;
}

/** Answers with the latest changes that may have touched a file, newest first, and reads no record for that. */
export type Index = (file: string, most?: number) => Stored[];

type OnUnreadable = (problem: SurepatchError) => void;

/** The changes that lie wholly inside the roots. Only `everywhere` shows any other. */
export class History {
  constructor(
    private readonly states: () => State[],
    private readonly guard: Guard,
    private readonly onSkipped: OnUnreadable,
  ) {}

  /** `id` may be shortened to its start or its end, as long as only one change has that. */
  get(id: string): ChangeRecord {
    const fits = (each: string): boolean => id.length >= SHORTEST_ID && (each.startsWith(id) || each.endsWith(id));
    const named = this.stored().filter((each) => fits(each.id));
    const found = named.flatMap((each) => {
      const record = named.length === 1 ? readRecord(each.state, each.id) : this.tryRead(each, this.onSkipped);
      return record && this.isVisible(record) ? record : [];
    });
    const [record, rival] = found;
    if (record && !rival) return record;
    if (record && rival) {
      const problem = `${id} fits ${found.length} changes, such as ${record.id} and ${rival.id}.`;
      throw new SurepatchError("unknown_id", problem, "Give more of the id.");
    }
    throw new SurepatchError(
      "unknown_id",
      `No change ${id} is known in these folders. It may have been pruned.`,
      "List the changes with patch_history.",
    );
  }

  /** Newest first, down to and including the id `oldest`. */
  *list(oldest = ""): Generator<Listed> {
    for (const listed of this.everywhere(oldest)) {
      if (this.isVisible(listed.record)) yield listed;
    }
  }

  /** `first` and every later change, newest first. It throws rather than leave out one that cannot be read. */
  since(first: ChangeRecord): ChangeRecord[] {
    const refuse = ({ cause, message }: SurepatchError): never => {
      throw new SurepatchError(
        cause,
        `${message} It is newer than change ${first.id}, so the changes since then are not all known.`,
        "Name the changes one at a time, newest first, or remove that file to go without its change.",
      );
    };
    return [...this.everywhere(first.id, refuse)].flatMap(({ record }) => (this.isVisible(record) ? record : []));
  }

  /** As `list`, but in any folder. What lies outside the roots must not reach a client. */
  everywhere(oldest = "", onUnreadable = this.onSkipped): Generator<Listed> {
    const stored = this.stored().filter(({ id }) => id >= oldest);
    return this.withReverts(stored, onUnreadable);
  }

  /** The changes to one file, newest first. As with `everywhere`, some may reach outside the roots. */
  *touching(file: string, entries = this.index()(file)): Generator<Touch> {
    for (const { record, reverted, fingerprints } of this.withReverts(entries, this.onSkipped)) {
      const entry = record.files.find(({ path }) => path === file);
      if (entry) yield { record, reverted, entry, fingerprints };
    }
  }

  /** The index by file as it now is, for one call's questions. It reads nothing until it is asked. */
  index(): Index {
    const indexes = once(() =>
      this.states().map((state) => ({ state, index: new PathIndex(state, new Ledger(state).isIndexed) })),
    );
    return (file, most = Infinity) =>
      indexes()
        .flatMap(({ state, index }) => index.entriesOf(file, most).map((entry) => ({ state, ...entry })))
        .sort(newestFirst);
  }

  contents(record: ChangeRecord): RestoredFile[] {
    const state = this.states().find((each) => each.holds(record.id));
    if (state) return new StoredContents(state, state.recordOf(record.id), record).files();
    throw new SurepatchError("unknown_id", `Change ${record.id} has just been pruned.`, "Name a newer one.");
  }

  /** A file before and after one change to it, as far as that can still be read. */
  sidesOf({ record, entry }: Touch): Pick<RestoredFile, "before" | "after"> {
    return unlessRefused(() => this.contents(record).findLast(({ path }) => path === entry.path)) ?? {};
  }

  /** The lines that a change added and removed. They are counted only where its record does not say. */
  lineCounts(record: ChangeRecord): { added: number; removed: number } {
    try {
      return (
        record.lines ??
        countLines(
          this.contents(record).map(({ path: name, before, after }) => ({
            before: before && { name, bytes: before.bytes },
            after: after && { name, bytes: after.bytes },
          })),
        )
      );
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
        const nameOn = (each: RestoredFile): string => (side === "before" && each.renamedFrom) || each.path;
        return this.contents(record).find((each) => each[side] && nameOn(each) === file)?.[side]?.bytes;
      }
      if (--left === 0) break;
    }
    return undefined;
  }

  isVisible(record: ChangeRecord): boolean {
    return record.files.every((file) => this.guard.admits(file.path));
  }

  /** Newest first. */
  private stored(): Stored[] {
    const all = this.states().flatMap((state) => state.changeIds().map((id) => ({ state, id })));
    return all.sort(newestFirst);
  }

  /** Reads records, newest first, and tells of each whether one of those before it has reverted it. */
  private *withReverts(all: Stored[], onUnreadable: OnUnreadable): Generator<Listed & IndexEntry> {
    const undone = new Set<string>();
    // A revert by patch names no change, so it is matched to one by what it did.
    const mirrored: string[] = [];
    for (const stored of all) {
      const record = this.tryRead(stored, onUnreadable);
      if (!record) continue;
      const mirror =
        mirrored.length === 0 || undone.has(record.id) ? -1 : mirrored.indexOf(effectOf(record, "before", "after"));
      const reverted = undone.has(record.id) || mirror >= 0;
      yield { id: stored.id, fingerprints: stored.fingerprints, record, reverted };
      if (mirror >= 0) mirrored.splice(mirror, 1);
      if (reverted) continue;
      for (const id of record.reverts ?? []) undone.add(id);
      if (isRevert(record) && !record.reverts) mirrored.push(effectOf(record, "after", "before"));
    }
  }

  private tryRead({ state, id }: Stored, onUnreadable: OnUnreadable): ChangeRecord | undefined {
    try {
      return readRecord(state, id);
    } catch (error) {
      if (!(error instanceof SurepatchError) && errorCode(error) === undefined) throw error;
      const roots = rootsNamedIn(state.recordOf(id));
      if (!roots || shareFiles(roots, this.guard.roots)) onUnreadable(asRefusal(error));
      return undefined;
    }
  }
}

interface Stored extends IndexEntry {
  state: State;
}

const newestFirst = (a: Stored, b: Stored): number => (a.id < b.id ? 1 : -1);

export const isRevert = ({ reverts, tool }: ChangeRecord): boolean => reverts !== undefined || tool === "revert_patch";

function effectOf({ files }: ChangeRecord, from: (typeof SIDES)[number], to: (typeof SIDES)[number]): string {
  const step = (file: RecordedFile): string => `${file[from]?.hash} ${file[to]?.hash} ${file.path}`;
  return files.map(step).sort().join("\n");
}
