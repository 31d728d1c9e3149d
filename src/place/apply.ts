import { SurepatchError } from "../errors.js";
import type { Guesses } from "../guesses.js";
import { type FilePatch, type Hunk, oldSide, type Tally } from "../patch/model.js";
import { bomLength, type Decoded, linesOf } from "../text/encoding.js";
import { BOM, type Range, spanOf, withoutBom } from "../text/lines.js";
import { RAW_BOM } from "../text/raw.js";
import { explainMiss, type HunkReport, report } from "./explain/report.js";
import { Effort } from "./find/effort.js";
import { EXACT } from "./find/rungs.js";
import { Target } from "./find/target.js";
import { type Outcome, place } from "./place.js";
import { splice } from "./splice.js";
import { transcode, unknownEncoding } from "./transcode.js";

/** More explanations than this would not fit in a result. */
const EXPLAINED = 80;

export interface Applied {
  /** The text with every hunk that fits. */
  result: Decoded;
  tally: Tally;
  /** The old lines from the first landed hunk to the last. */
  range?: Range;
  /** The hunks that landed, but not verbatim where they said. */
  notes: HunkReport[];
  failures: HunkReport[];
  placed: Hunk[];
  rejected: Hunk[];
  /** The patch's text is not quite what was done. */
  tolerated: boolean;
}

/** Applies hunks to texts. One applier serves one patch, whose files share its budgets. */
export class Applier {
  private readonly effort = new Effort();
  private explanationsLeft = EXPLAINED;

  constructor(
    private readonly rules: { strict?: boolean; encoding?: string },
    readonly guesses: Guesses,
  ) {}

  apply(file: Decoded, name: string, { hunks: written }: FilePatch, firstNumber = 1): Applied {
    const { strict = false } = this.rules;
    if (strict) refuseMiscounted(written, name, firstNumber);
    const { hunks, encoding, unconverted } = transcode(written.map(withBomInFront), file, name, this.rules.encoding);

    // A BOM stays in front unless the patch shows it, as git's do.
    const bom = bomLength(file) > 0 && !hunks.some(showsBom) ? bomLength(file) : 0;
    const lines = linesOf(file, bom);
    const target = new Target(lines, hunks, this.effort, strict);
    const outcomes = place(target);
    // A file that many sections patch in turn is read through again for each.
    if (firstNumber > 1) this.effort.spend(target.isIndexed ? lines.count * 50 : file.bytes.length / 8);
    if (unconverted && outcomes.some(({ status }) => status === "not_found")) throw unknownEncoding(name);

    const fits = outcomes.filter((outcome) => outcome.status === "placed").map(({ fit }) => fit);
    const result = { bytes: Buffer.concat(splice(lines, fits)), encoding: file.encoding };
    if (bom > bomLength(result)) result.bytes = Buffer.concat([file.bytes.subarray(0, bom), result.bytes]);
    const applied = blank(result);
    written.forEach((hunk, i) => {
      const outcome = outcomes[i] ?? { status: "skipped" };
      const note = report(outcome, firstNumber + i, firstNumber);
      if (outcome.status === "placed") count(applied, hunk, outcome);
      if (!note) return;
      if (outcome.status === "not_found" && this.explanationsLeft-- > 0) {
        Object.assign(note, explainMiss(outcome.survey, encoding));
      }
      const failed = outcome.status !== "placed" && outcome.status !== "skipped";
      (failed ? applied.failures : applied.notes).push(note);
      if (failed) applied.rejected.push(hunk);
    });
    return applied;
  }
}

/** Lines that are added above a first line go below its BOM. */
function withBomInFront(hunk: Hunk): Hunk {
  const at = hunk.lines.findIndex((line) => line.kind !== "add");
  const first = hunk.lines[at];
  if (at < 1 || first?.kind !== "context" || !first.text.startsWith(BOM)) return hunk;
  return { ...hunk, lines: hunk.lines.with(at, { ...first, text: withoutBom(first.text) }) };
}

const showsBom = (hunk: Hunk): boolean => [BOM, RAW_BOM].some((mark) => oldSide(hunk)[0]?.text.startsWith(mark));

const blank = (result: Decoded): Applied => ({
  result,
  tally: { added: 0, removed: 0, hunks: 0 },
  notes: [],
  failures: [],
  placed: [],
  rejected: [],
  tolerated: false,
});

function count(applied: Applied, written: Hunk, { fit, pattern }: Outcome & { status: "placed" }): void {
  const { tally, range = fit } = applied;
  applied.placed.push(written);
  tally.hunks++;
  for (const { start, end, added } of fit.edits) {
    tally.added += added.length;
    tally.removed += end - start;
  }
  applied.range = spanOf(range, fit);
  applied.tolerated ||=
    fit.rung !== EXACT || pattern.hunk.miscounted === true || pattern.old.some((line) => line.bare && line.text !== "");
}

function refuseMiscounted(hunks: Hunk[], name: string, firstNumber: number): void {
  const index = hunks.findIndex((hunk) => hunk.miscounted);
  const hunk = hunks[index];
  if (!hunk) return;
  const newLines = hunk.lines.filter((line) => line.kind !== "remove").length;
  throw new SurepatchError(
    "malformed",
    `The counts of hunk ${firstNumber + index} of ${name} are wrong: it has ${oldSide(hunk).length} old and ${newLines} new lines.`,
    "Correct the counts, or leave out strict.",
  );
}
