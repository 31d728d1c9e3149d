import { randomInt } from "node:crypto";
import fs from "node:fs";
import * as z from "zod/mini";
import { parseJson } from "../../text/json.js";
import { exists, unlessFailing, withOpenFile } from "../disk.js";
import type { Settings } from "../settings.js";
import { addToIndex, repairIndex } from "./path-index.js";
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
  /** A release that keeps no index drops this field when it writes, which shows that the index lacks its change. */
  isIndexed: z.optional(z.boolean()),
});

const base36 = (number: number, digits: number): string => number.toString(36).padStart(digits, "0");

/** Running totals, which spare a write from listing the history. Losing them costs only one early pruning. */
export class Ledger {
  private readonly entries: z.infer<typeof ledgerSchema>;

  constructor(private readonly state: StateFolder) {
    const text = unlessFailing(() => fs.readFileSync(state.ledger, "utf8")) ?? "";
    this.entries = ledgerSchema.safeParse(parseJson(text)).data ?? {
      lastChange: timeOf(state.changeIds().at(-1) ?? "0"),
      lastPruned: 0,
      grownBy: 0,
    };
  }

  /** An id that sorts after the last, even if the clock has been set back. */
  nextId(): string {
    this.entries.lastChange = Math.max(Date.now(), this.entries.lastChange + 1);
    return base36(this.entries.lastChange, 9) + base36(randomInt(36 ** 3), 3);
  }

  /** Whether the index by file has every change. */
  get isIndexed(): boolean {
    return this.entries.isIndexed === true;
  }

  /** Enters a change that is about to be committed. An index that cannot be written is rebuilt later. */
  index(record: ChangeRecord, fingerprints?: Map<string, string[]>): void {
    try {
      if (!this.isIndexed || !exists(this.state.index)) repairIndex(this.state);
      addToIndex(this.state, record, fingerprints);
      this.entries.isIndexed = true;
    } catch {
      this.entries.isIndexed = false;
    }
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
      unlessFailing(() => repairIndex(this.state));
      Object.assign(entries, { lastPruned: Date.now(), grownBy: 0 });
    }
    const fd = fs.openSync(this.state.ledger, fs.constants.O_WRONLY | fs.constants.O_CREAT, 0o600);
    withOpenFile(fd, () => fs.writeSync(fd, JSON.stringify(entries).padEnd(WIDTH), 0));
  }
}
