import { randomInt } from "node:crypto";
import fs from "node:fs";
import * as z from "zod/mini";
import { parseJson } from "../../text/json.js";
import { succeeds, tryStatOf, unlessFailing, withOpenFile } from "../disk.js";
import type { Settings } from "../settings.js";
import { addToIndex, repairIndex, sizeOfIndex } from "./path-index.js";
import { prune } from "./prune.js";
import { type ChangeRecord, timeOf } from "./record.js";
import type { StateFolder } from "./state.js";

const PRUNE_EVERY_MS = 3_600_000;
/** History is also pruned whenever it has grown by this share of its limit. */
const PRUNE_AT_GROWTH = 1 / 20;
/** The ledger is overwritten in place, which is cheaper than replacing it, and so has a fixed width. */
const WIDTH = 128;

const ledgerSchema = z.object({
  lastChange: z.int().check(z.maximum(36 ** 9 - 2)),
  lastPruned: z.number(),
  grownBy: z.number(),
  /** The size of the index when it last had every change. A release that does not know this field drops it. */
  indexSize: z.optional(z.number()),
});

const base36 = (number: number, digits: number): string => number.toString(36).padStart(digits, "0");

/** Running totals, which spare a write from listing the history. Losing them costs only one early pruning. */
export class Ledger {
  private readonly entries: z.infer<typeof ledgerSchema>;
  /** The time of the last change that the stored ledger knows of. */
  private readonly knownUntil: number;

  constructor(private readonly state: StateFolder) {
    const text = unlessFailing(() => fs.readFileSync(state.ledger, "utf8")) ?? "";
    this.entries = ledgerSchema.safeParse(parseJson(text)).data ?? {
      lastChange: timeOf(state.changeIds().at(-1) ?? "0"),
      lastPruned: 0,
      grownBy: 0,
    };
    this.knownUntil = this.entries.lastChange;
  }

  /** An id that sorts after the last, even if the clock has been set back. */
  nextId(): string {
    this.entries.lastChange = Math.max(Date.now(), this.entries.lastChange + 1);
    return base36(this.entries.lastChange, 9) + base36(randomInt(36 ** 3), 3);
  }

  /**
   * The time after which the index by file may lack changes, or undefined if it has them all. Neither it nor the ledger is
   * synced, so after a power cut the index may be shorter than the ledger says, or both may be older than the history.
   */
  indexDoubtedAfter(): number | undefined {
    const { state, entries } = this;
    const isWhole =
      entries.indexSize !== undefined && (unlessFailing(() => sizeOfIndex(state)) ?? 0) >= entries.indexSize;
    if (!isWhole) return 0;
    const changedAt = (file: string): number => tryStatOf(file)?.mtimeMs ?? 0;
    return changedAt(state.history) > changedAt(state.ledger) ? this.knownUntil : undefined;
  }

  /** Enters a change that is about to be committed. */
  index(record: ChangeRecord, fingerprints?: Map<string, string[]>): void {
    const doubtedAfter = this.indexDoubtedAfter();
    const isComplete = doubtedAfter === undefined || succeeds(() => repairIndex(this.state, doubtedAfter));
    this.updateIndex(() => addToIndex(this.state, record, fingerprints));
    if (!isComplete) this.entries.indexSize = undefined;
  }

  /** Counts a committed change, and prunes the history when that is due. */
  add(bytes: number, settings: Settings): void {
    const { entries } = this;
    entries.grownBy += bytes;
    if (
      Math.abs(Date.now() - entries.lastPruned) > PRUNE_EVERY_MS ||
      entries.grownBy > settings.historySize * PRUNE_AT_GROWTH
    ) {
      prune(this.state, settings);
      this.updateIndex(() => repairIndex(this.state, entries.indexSize === undefined ? 0 : Infinity));
      Object.assign(entries, { lastPruned: Date.now(), grownBy: 0 });
    }
    const fd = fs.openSync(this.state.ledger, fs.constants.O_WRONLY | fs.constants.O_CREAT, 0o600);
    withOpenFile(fd, () => fs.writeSync(fd, JSON.stringify(entries).padEnd(WIDTH), 0));
  }

  /** An index that cannot be written is rebuilt later. */
  private updateIndex(update: () => void): void {
    this.entries.indexSize = unlessFailing(() => {
      update();
      return sizeOfIndex(this.state);
    });
  }
}
