import { SurepatchError } from "../../errors.js";
import { namesIn, revisionOf } from "../disk.js";
import type { Guard } from "../tree/guard.js";
import { type ChangeRecord, type RecordedFile, type RestoredFile, readContents, readRecord } from "./record.js";
import { CHANGE_ID, type State } from "./state.js";

/** How many changes back a revision is sought. */
const REVISION_DEPTH = 500;

export const changeIds = (state: State): string[] =>
  namesIn(state.history)
    .map((name) => name.replace(/\.change$/, ""))
    .filter((id) => CHANGE_ID.test(id))
    .sort();

/** The changes that lie wholly inside the roots. Any other might as well not exist. */
export class History {
  constructor(
    private readonly state: State,
    private readonly guard: Guard,
    private readonly onSkipped: (problem: SurepatchError) => void,
  ) {}

  get(id: string): ChangeRecord {
    const record = CHANGE_ID.test(id) ? readRecord(this.state, id) : undefined;
    if (record && this.isVisible(record)) return record;
    throw new SurepatchError(
      "unknown_id",
      `No change ${id} is known in these folders. It may have been pruned.`,
      "List the changes with patch_history.",
    );
  }

  /** Newest first, down to and including `oldest`. */
  *newestFirst(oldest = ""): Generator<ChangeRecord> {
    for (const id of changeIds(this.state).reverse()) {
      if (id < oldest) return;
      const record = this.tryRead(id);
      if (record && this.isVisible(record)) yield record;
    }
  }

  contents(record: ChangeRecord): RestoredFile[] {
    return readContents(this.state, record);
  }

  /** The newest change that is neither a revert nor reverted. */
  nextToUndo(): ChangeRecord | undefined {
    const undone = new Set<string>();
    // A revert by patch names no change, so it is matched to one by what it did.
    const mirrored: string[] = [];
    for (const record of this.newestFirst()) {
      if (undone.has(record.id)) continue;
      for (const id of record.reverts ?? []) undone.add(id);
      if (record.reverts) continue;
      const mirror = mirrored.indexOf(effectOf(record, "before", "after"));
      if (record.tool === "revert_patch") mirrored.push(effectOf(record, "after", "before"));
      else if (mirror >= 0) mirrored.splice(mirror, 1);
      else return record;
    }
    return undefined;
  }

  /** What `file` held at `revision`, if a recent change read or wrote that. */
  bytesAt(file: string, revision: string): Buffer | undefined {
    let left = REVISION_DEPTH;
    for (const record of this.newestFirst()) {
      const entry = record.files.find((each) => each.path === file);
      const side = SIDES.find((each) => revisionOf(entry?.[each]?.hash ?? "") === revision);
      if (side) return this.contents(record).find((each) => each.path === file)?.[side]?.bytes;
      if (--left === 0) break;
    }
    return undefined;
  }

  private isVisible(record: ChangeRecord): boolean {
    return record.files.every((file) => this.guard.admits(file.path));
  }

  private tryRead(id: string): ChangeRecord | undefined {
    try {
      return readRecord(this.state, id);
    } catch (error) {
      if (!(error instanceof SurepatchError)) throw error;
      this.onSkipped(error);
      return undefined;
    }
  }
}

const SIDES = ["after", "before"] as const;
type Side = (typeof SIDES)[number];

function effectOf({ files }: ChangeRecord, from: Side, to: Side): string {
  const step = (file: RecordedFile): string => `${file[from]?.hash} ${file[to]?.hash} ${file.path}`;
  return files.map(step).sort().join("\n");
}
