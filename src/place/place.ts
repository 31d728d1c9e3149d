/** The one placer: it finds each hunk's places, takes the verdicts, and splices in what lands. */

import { SurepatchError } from "../errors.js";
import type { Guesses } from "../guesses.js";
import { type FilePatch, type Hunk, oldSide, type Tally } from "../patch/model.js";
import { cutOff } from "../patch/read/truncation.js";
import type { StructureProblem } from "../structure/check.js";
import { bomLength, type Decoded, encode, linesOf } from "../text/encoding.js";
import { isGitText } from "../text/git.js";
import { RAW_BOM } from "../text/legacy.js";
import { BOM, type Range, spanOf, withoutBom } from "../text/lines.js";
import type { Warning } from "../warning.js";
import { findAll } from "./clues/find-all.js";
import { decideAll } from "./decide/decide.js";
import { overlapsAmong } from "./decide/overlaps.js";
import { withRepairs } from "./decide/repaired.js";
import { problemsOf, withStructureDoubts } from "./decide/structure.js";
import type { Verdict } from "./decide/verdict.js";
import { describe, guessSentence } from "./explain/doubts.js";
import { describeFact, explainFact, mergeWarning } from "./explain/facts.js";
import type { HunkReport, Miss } from "./explain/hunk-report.js";
import { Explainer, reportApplied, reportIdle, reportLanding, reportOverlap } from "./explain/report.js";
import { blamingRemark } from "./explain/trailing-prose.js";
import { checkNewHash, withGitsLineEnds } from "./git-hashes.js";
import { changedRange, type Edit, type Fit } from "./match/fit.js";
import { SearchBudget, Target } from "./match/target.js";
import { splice } from "./splice.js";
import { transcode, unknownEncoding } from "./transcode.js";

/** A hunk that failed, and its place in its section, from 0. */
type FailedHunk = Miss & { index: number };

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
  /** The hunks that landed, as they were given, and as they were placed: in the file's encoding, or repaired. */
  landed: Hunk[];
  placed: Hunk[];
  /** By its number, the old lines that each of them covers. */
  spans: Map<number, Range>;
  /** The hunks that landed, but not verbatim where they said, and those that had nothing to do. */
  notes: HunkReport[];
  failures: FailedHunk[];
  /** The hunks that were left out on the guess that the rest is still wanted. */
  alreadyApplied: FailedHunk[];
  warnings: Warning[];
  /** What generated hunks do to the file's blocks. A patch's hunks take a guess for such a problem instead. */
  problems: StructureProblem[];
}

export interface PlacingRules {
  strict?: boolean;
  /** The hunks were made from the file's own lines. They are placed strictly, and yet their blocks are checked. */
  isGenerated?: boolean;
  /** The encoding of files that are not Unicode. */
  encoding?: string;
}

/** Corrects the verdicts that the text alone gave, by what is known of the file's past. */
export type Reviser = (verdicts: Verdict[], target: Target) => Verdict[];

/** A section on its way into one text. Its hunks are numbered from `firstNumber`. */
interface Job {
  section: FilePatch;
  target: Target;
  firstNumber: number;
  encoding: string | undefined;
}

/** One placer serves one attempt at a patch, whose files share its budgets. */
export class Placer {
  private readonly budget = new SearchBudget();
  private readonly explainer = new Explainer();

  constructor(
    private readonly rules: PlacingRules,
    private readonly guesses: Guesses,
  ) {}

  /** `firstNumber` is above 1 where earlier sections have patched the same file. */
  place(file: Decoded, name: string, section: FilePatch, firstNumber = 1, revise?: Reviser): Placement {
    const { isGenerated = false, strict = isGenerated } = this.rules;
    refuseNul(section.hunks, name);
    if (strict) refuseMiscounted(section.hunks, name, firstNumber);
    const { hunks, encoding, unconverted } = transcode(
      section.hunks.some(showsBom) ? section.hunks.map(withBomInFront) : section.hunks,
      file,
      name,
      this.rules.encoding,
    );
    // A BOM stays in front unless the patch shows it, as git's do.
    const bom = hunks.some(showsBom) ? 0 : bomLength(file);
    const { oldHash } = section;
    const target = new Target(name, linesOf(file, bom), hunks, this.budget, strict, oldHash !== undefined);
    const job = { section, target, firstNumber, encoding };
    const hasOldHash = oldHash !== undefined && hunks.length > 0 && isGitText(encode(file), oldHash);
    const isGitsOwn = hasOldHash && !hunks.some(({ miscounted }) => miscounted);

    const byText = decideAll(findAll(target), isGitsOwn);
    const revised = revise && !strict && !hasOldHash ? revise(byText, target) : byText;
    const verdicts = withRepairs(revised, target).map((verdict) => this.withGuess(verdict, job));
    if (unconverted && verdicts.some(({ status }) => status === "refused" || status === "guess"))
      throw unknownEncoding(name);
    // A file that many sections patch in turn is read through again for each.
    if (firstNumber > 1) this.budget.spend(target.wasReadThrough ? target.lines.count * 50 : file.bytes.length / 8);

    let spliced = spliceAll(verdicts, job);
    const isChecked = !hasOldHash && (isGenerated || !strict);
    const problems = isChecked ? problemsOf(target, spliced.fits, spliced.bytes, !revise && !strict) : [];
    if (problems.length > 0 && !isGenerated) {
      const doubted = withStructureDoubts(verdicts, problems);
      const settled = doubted.map((each, i) => (each === verdicts[i] ? each : this.withGuess(each, job)));
      spliced = spliceAll(settled, job);
    }

    const result = { bytes: spliced.bytes, encoding: file.encoding };
    if (bom > bomLength(result)) result.bytes = Buffer.concat([file.bytes.subarray(0, bom), result.bytes]);
    const placement = this.record(emptyPlacement(result, isGenerated ? problems : []), spliced, job);
    const isWhole = hasOldHash && spliced.fits.length === verdicts.length;
    const mismatch = isWhole ? checkNewHash(section, encode(result), name, this.guesses) : undefined;
    if (mismatch) placement.warnings.push(mismatch);
    return placement;
  }

  /** A verdict that takes a guess lands, if that guess may be made. */
  private withGuess(verdict: Verdict, { target, firstNumber, encoding }: Job): Verdict {
    if (verdict.status !== "guess") return verdict;
    const { findings, fit, doubts, fact } = verdict;
    const clauses = doubts.map((doubt) => describe(findings, doubt, encoding).clause);
    if (fact && fact.kind !== "merged") clauses.unshift(describeFact(fact));
    const kinds = [fact ?? [], doubts].flat().map(({ kind }) => kind);
    const about = {
      path: target.name,
      hunk: firstNumber + findings.index,
      line: changedRange(fit).start + 1,
      doubts: kinds,
    };
    if (this.guesses.take(guessSentence(findings, fit, about.hunk, clauses), about))
      return { status: "lands", findings, fit, fact };
    if (doubts.some(({ kind }) => kind === "cut_off")) throw cutOff();
    return verdict;
  }

  /** Files each hunk under what became of it. */
  private record(placement: Placement, { verdicts, overlaps }: Spliced, job: Job): Placement {
    const { section, target, firstNumber, encoding } = job;
    let next = 0;
    section.hunks.forEach((hunk, index) => {
      const verdict = verdicts[next]?.findings.index === index ? verdicts[next++] : undefined;
      const number = firstNumber + index;
      const earlier = overlaps.get(index);
      if (!verdict) {
        const idle = reportIdle(number, target.hunks[index] ?? hunk, target, encoding);
        if (idle.report.status === "skipped") placement.notes.push(idle.report);
        else placement.failures.push(failureOf(index, idle));
      } else if (verdict.status !== "lands") this.fail(placement, verdict, job);
      else if (earlier !== undefined) {
        placement.failures.push(failureOf(index, reportOverlap(number, verdict.fit, firstNumber + earlier)));
      } else land(placement, hunk, verdict, job);
    });
    return placement;
  }

  /** A hunk fails. One whose result is there already is left out instead, on the guess that the rest is still wanted. */
  private fail(placement: Placement, verdict: Exclude<Verdict, { status: "lands" }>, job: Job): void {
    const { target, firstNumber, encoding } = job;
    const { findings, fact } = verdict;
    const hunk = firstNumber + findings.index;
    const explain = (): Miss => {
      if (fact && fact.kind !== "merged") return explainFact(hunk, findings, fact, encoding);
      if (verdict.status === "already_applied") return reportApplied(hunk, findings, verdict.fit);
      return this.explainer.explain(hunk, verdict, encoding, firstNumber > 1);
    };
    const failure = failureOf(
      findings.index,
      blamingRemark(explain(), job.section.hunks[findings.index], target.lines),
    );
    const { line } = failure.report;
    const guess = `Hunk ${hunk} of ${target.name} is left out, since line ${line} already has its result.`;
    if (
      verdict.status === "already_applied" &&
      this.guesses.take(guess, { path: target.name, hunk, line, doubts: [verdict.status] })
    ) {
      placement.alreadyApplied.push(failure);
      placement.notes.push({ ...failure.report, status: "skipped" });
    } else placement.failures.push(failure);
  }
}

/** Verdicts, with the fits among them that land and the text that those make. */
interface Spliced {
  verdicts: Verdict[];
  /** For each hunk that changes the same lines as an earlier one, that one. */
  overlaps: Map<number, number>;
  fits: Fit[];
  bytes: Buffer;
}

function spliceAll(verdicts: Verdict[], { target, section }: Job): Spliced {
  const overlaps = overlapsAmong(verdicts);
  const fits: Fit[] = [];
  for (const { status, findings, fit } of verdicts)
    if (status === "lands" && !overlaps.has(findings.index)) fits.push(fit);
  const bytes = withGitsLineEnds(Buffer.concat(splice(target.lines, fits)), target, section, fits);
  return { verdicts, overlaps, fits, bytes };
}

const failureOf = (index: number, { report, hint }: Miss): FailedHunk => ({ index, report, hint });

const emptyPlacement = (result: Decoded, problems: StructureProblem[]): Placement => ({
  result,
  problems,
  warnings: [],
  placed: [],
  spans: new Map(),
  edits: [],
  tally: { added: 0, removed: 0, hunks: 0 },
  tolerated: false,
  landed: [],
  notes: [],
  failures: [],
  alreadyApplied: [],
});

function land(placement: Placement, hunk: Hunk, verdict: Extract<Verdict, { status: "lands" }>, job: Job): void {
  const { findings, fit, fact } = verdict;
  const [{ pattern }, number] = [findings, job.firstNumber + findings.index];
  const { tally, range = fit } = placement;
  placement.landed.push(hunk);
  placement.placed.push(pattern.hunk);
  placement.spans.set(number, { start: fit.start, end: fit.end });
  tally.hunks++;
  for (const edit of fit.edits) {
    placement.edits.push(edit);
    tally.added += edit.added.length;
    tally.removed += edit.end - edit.start;
  }
  placement.range = spanOf(range, fit);
  placement.tolerated ||=
    fit.tolerance !== "exact" || hunk.miscounted === true || pattern.old.some((line) => line.bare && line.text !== "");
  const note = reportLanding(number, pattern, fit);
  if (fact?.kind === "merged") {
    placement.tolerated = true;
    placement.notes.push({ hunk: number, status: "merged", line: fit.start + 1 });
    placement.warnings.push({ kind: "changed", message: mergeWarning(number, job.target.name, fact, job.encoding) });
  } else if (note) placement.notes.push(note);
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

function refuseNul(hunks: Hunk[], name: string): void {
  if (!hunks.some(({ lines }) => lines.some(({ kind, text }) => kind === "add" && text.includes("\0")))) return;
  const hint = "Write it as an escape: only text is handled.";
  throw new SurepatchError("binary", `The patch adds a NUL byte to ${name}.`, hint);
}

function refuseMiscounted(hunks: Hunk[], name: string, firstNumber: number): void {
  const index = hunks.findIndex((hunk) => hunk.miscounted);
  const hunk = hunks[index];
  if (!hunk) return;
  const newLines = hunk.lines.filter((line) => line.kind !== "remove").length;
  throw new SurepatchError(
    "malformed",
    `The counts of hunk ${firstNumber + index} of ${name} are wrong: it has ${oldSide(hunk).length} old and ${newLines} new lines.`,
    { tool: "Correct the counts, or leave out strict.", shell: "Correct the counts, or leave out --strict." },
  );
}
