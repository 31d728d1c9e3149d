/** The one placer: it finds each hunk's places, takes the verdicts, and splices in what lands. */

import { SurepatchError } from "../errors.js";
import type { Guesses } from "../guesses.js";
import { type FilePatch, type Hunk, oldSide, type Tally } from "../patch/model.js";
import { cutOff } from "../patch/read/parse.js";
import { bomLength, type Decoded, linesOf } from "../text/encoding.js";
import { isGitBlob } from "../text/git-hash.js";
import { BOM, type Range, spanOf, withoutBom } from "../text/lines.js";
import { RAW_BOM } from "../text/raw.js";
import { type Findings, findAll } from "./clues/findings.js";
import { decideAll, type Verdict } from "./decide/decide.js";
import { overlapsAmong } from "./decide/overlaps.js";
import { guessSentence } from "./explain/doubts.js";
import type { HunkReport, Miss } from "./explain/hunk-report.js";
import { Explainer, reportApplied, reportIdle, reportLanding, reportOverlap } from "./explain/report.js";
import { Effort } from "./match/effort.js";
import { changedRange, type Edit, type Fit } from "./match/fit.js";
import type { Pattern } from "./match/pattern.js";
import { Target } from "./match/target.js";
import { splice } from "./splice.js";
import { transcode, unknownEncoding } from "./transcode.js";

/** A hunk that failed, and its place in its section, from 0. */
type Failure = Miss & { index: number };

/** What became of one section's hunks. */
export interface Placement {
  /** The text with every hunk that landed. */
  result: Decoded;
  edits: Edit[];
  tally: Tally;
  /** The old lines from the first landed hunk to the last. */
  range?: Range;
  /** The patch's text is not quite what was done. */
  tolerated: boolean;
  landed: Hunk[];
  /** The hunks that landed, but not verbatim where they said, and those that had nothing to do. */
  notes: HunkReport[];
  failures: Failure[];
  /** The hunks that were left out on the guess that the rest is still wanted. */
  alreadyApplied: Failure[];
}

/** One placer serves one attempt at a patch, whose files share its budgets. */
export class Placer {
  private readonly effort = new Effort();
  private readonly explainer = new Explainer();

  constructor(
    private readonly rules: { strict?: boolean; encoding?: string },
    private readonly guesses: Guesses,
  ) {}

  /** Hunks are numbered from `firstNumber`, which is above 1 where earlier sections have patched the same file. */
  place(file: Decoded, name: string, section: FilePatch, firstNumber = 1): Placement {
    const { strict = false } = this.rules;
    if (strict) refuseMiscounted(section.hunks, name, firstNumber);
    const { hunks, encoding, unconverted } = transcode(
      section.hunks.some(showsBom) ? section.hunks.map(withBomInFront) : section.hunks,
      file,
      name,
      this.rules.encoding,
    );
    // A BOM stays in front unless the patch shows it, as git's do.
    const bom = hunks.some(showsBom) ? 0 : bomLength(file);
    const target = new Target(name, linesOf(file, bom), hunks, this.effort, strict);
    const verdicts = this.decide(target, file, section, firstNumber, encoding);
    if (unconverted && verdicts.some(({ status }) => status === "refused" || status === "guess"))
      throw unknownEncoding(name);
    // A file that many sections patch in turn is read through again for each.
    if (firstNumber > 1) this.effort.spend(target.wasReadThrough ? target.lines.count * 50 : file.bytes.length / 8);

    const placement = emptyPlacement(file);
    const fits = this.record(placement, section, target, verdicts, firstNumber, encoding);
    const bytes = withGitsLineEnds(Buffer.concat(splice(target.lines, fits)), target, section, fits);
    placement.result = { bytes, encoding: file.encoding };
    if (bom > bomLength(placement.result)) placement.result.bytes = Buffer.concat([file.bytes.subarray(0, bom), bytes]);
    return placement;
  }

  /** The verdicts, in which a guess that may be made has become a landing. */
  private decide(
    target: Target,
    file: Decoded,
    { oldHash, hunks }: FilePatch,
    firstNumber: number,
    encoding?: string,
  ): Verdict[] {
    let isItsFile: boolean | undefined;
    const wasMadeForFile = (): boolean => {
      isItsFile ??=
        oldHash !== undefined && !hunks.some(({ miscounted }) => miscounted) && isGitBlob(file.bytes, oldHash);
      return isItsFile;
    };
    return decideAll(findAll(target), wasMadeForFile).map((verdict) => {
      if (verdict.status !== "guess") return verdict;
      const { findings, fit, doubts } = verdict;
      const sentence = guessSentence(findings, fit, firstNumber + findings.index, doubts, encoding);
      const about = { path: target.name, hunk: firstNumber + findings.index, line: changedRange(fit).start + 1 };
      if (this.guesses.take(sentence, about)) return { status: "lands", findings, fit };
      if (doubts.some(({ kind }) => kind === "cut_off")) throw cutOff();
      return verdict;
    });
  }

  /** Files each hunk under what became of it. Answers with the fits that land. */
  private record(
    placement: Placement,
    { hunks }: FilePatch,
    target: Target,
    verdicts: Verdict[],
    firstNumber: number,
    encoding?: string,
  ): Fit[] {
    const overlaps = overlapsAmong(verdicts);
    const fits: Fit[] = [];
    let next = 0;
    hunks.forEach((hunk, index) => {
      const verdict = verdicts[next]?.findings.index === index ? verdicts[next++] : undefined;
      const number = firstNumber + index;
      const earlier = overlaps.get(index);
      if (!verdict) {
        const idle = reportIdle(number, target.hunks[index] ?? hunk, target, encoding);
        if (idle.report.status === "skipped") placement.notes.push(idle.report);
        else placement.failures.push(failureOf(index, idle));
      } else if (verdict.status === "already_applied") this.leaveOut(placement, number, verdict);
      else if (verdict.status !== "lands") {
        const miss = this.explainer.explain(number, verdict, encoding, firstNumber > 1);
        placement.failures.push(failureOf(index, miss));
      } else if (earlier !== undefined) {
        placement.failures.push(failureOf(index, reportOverlap(number, verdict.fit, firstNumber + earlier)));
      } else {
        land(placement, hunk, number, verdict.findings.pattern, verdict.fit);
        fits.push(verdict.fit);
      }
    });
    return fits;
  }

  /** A hunk whose result is there already fails, unless the guess may be made that the rest is still wanted. */
  private leaveOut(placement: Placement, number: number, { findings, fit }: { findings: Findings; fit: Fit }): void {
    const failure = failureOf(findings.index, reportApplied(number, fit));
    const { name } = findings.pattern.target;
    const guess = `Hunk ${number} of ${name} is left out, since line ${failure.report.line} already has its result.`;
    if (this.guesses.take(guess, { path: name, hunk: number, line: failure.report.line })) {
      placement.alreadyApplied.push(failure);
      placement.notes.push({ ...failure.report, status: "skipped" });
    } else placement.failures.push(failure);
  }
}

const failureOf = (index: number, { report, hint }: Miss): Failure => ({ index, report, hint });

const emptyPlacement = (result: Decoded): Placement => ({
  result,
  edits: [],
  tally: { added: 0, removed: 0, hunks: 0 },
  tolerated: false,
  landed: [],
  notes: [],
  failures: [],
  alreadyApplied: [],
});

function land(placement: Placement, hunk: Hunk, number: number, pattern: Pattern, fit: Fit): void {
  const { tally, range = fit } = placement;
  placement.landed.push(hunk);
  tally.hunks++;
  for (const edit of fit.edits) {
    placement.edits.push(edit);
    tally.added += edit.added.length;
    tally.removed += edit.end - edit.start;
  }
  placement.range = spanOf(range, fit);
  placement.tolerated ||=
    fit.rung !== "exact" || hunk.miscounted === true || pattern.old.some((line) => line.bare && line.text !== "");
  const note = reportLanding(number, pattern, fit);
  if (note) placement.notes.push(note);
}

/** Lines without context take their neighbours' ends, unless git's hash of the result shows that it meant their own. */
function withGitsLineEnds(result: Buffer, { lines, hunks }: Target, { newHash }: FilePatch, fits: Fit[]): Buffer {
  const onlyAdds = ({ start, end }: Fit): boolean => start === end;
  if (!newHash || fits.length !== hunks.length || !fits.some(onlyAdds) || !lines.bytes.includes("\r")) return result;
  const asWritten = fits.map((fit, i) =>
    onlyAdds(fit) ? { ...fit, edits: fit.edits.map((edit) => ({ ...edit, added: hunks[i]?.lines ?? [] })) } : fit,
  );
  const other = Buffer.concat(splice(lines, asWritten));
  return isGitBlob(other, newHash) ? other : result;
}

/** Lines that are added above a first line go below its BOM. */
function withBomInFront(hunk: Hunk): Hunk {
  const at = hunk.lines.findIndex((line) => line.kind !== "add");
  const first = hunk.lines[at];
  if (at < 1 || first?.kind !== "context" || !first.text.startsWith(BOM)) return hunk;
  return { ...hunk, lines: hunk.lines.with(at, { ...first, text: withoutBom(first.text) }) };
}

function showsBom({ lines }: Hunk): boolean {
  const first = lines.find(({ kind }) => kind !== "add");
  return first !== undefined && (first.text.startsWith(BOM) || first.text.startsWith(RAW_BOM));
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
