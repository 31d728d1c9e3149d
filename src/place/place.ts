/**
 * The one placer: it decides where each hunk of a section goes in one text, and splices in those that land. It reads no
 * file and no history.
 *
 * `patch` takes the fit that is nearest to a hunk's number. That lands in a sibling function whenever the one that was
 * meant has changed. So here no score picks a winner. A hunk lands only where its lines fit and nothing speaks for
 * another place. What is merely likely is a guess, which the caller must allow.
 *
 * 1. `transcode.ts` brings the hunks into the file's encoding.
 * 2. `match/` finds each hunk's **fits**: the places of its old lines, with ever more tolerance, and the **faults** of
 *    each.
 * 3. `clues/` adds what the hunk's number, its heading and its order say of those places, and of any others.
 * 4. `decide/` gives a **verdict** by the text alone. The clues choose the place, and the **doubts** about it decide
 *    whether the hunk lands, takes a guess or is refused. `doubts.ts` has the table. A hunk whose result is there is
 *    already applied.
 * 5. The caller's `Reviser` corrects the verdicts with facts from the file's past.
 * 6. A hunk that fits nowhere as written is tried with each repair, such as taking off pasted line numbers.
 * 7. Each guess is made, if it may be. `changed-words.ts` keeps the file's own words where a hunk misquoted them.
 * 8. The edits of the hunks that land are spliced in. If they harm the file's blocks, that is one more guess.
 * 9. `placement.ts` files each hunk under what became of it, and `explain/` words each refusal.
 *
 * This hunk, for example, has two exact fits:
 *
 *     file            hunk
 *     def load():     @@ def save():
 *         check()          check()
 *         log()       -    log()
 *     def save():
 *         check()
 *         log()
 *
 * Its heading points to the second, no doubt is raised, and it lands there. Under a bare `@@` it is refused as
 * ambiguous.
 */

import { SurepatchError } from "../errors.js";
import type { Guesses } from "../guesses.js";
import { type FilePatch, type Hunk, oldSide } from "../patch/model.js";
import { cutOff } from "../patch/read/truncation.js";
import { type Decoded, encode } from "../text/encoding.js";
import { withFilesWords } from "./changed-words.js";
import { findAll } from "./clues/find-all.js";
import { decideAll, overlapsAmong } from "./decide/decide.js";
import { withRepairs } from "./decide/repaired.js";
import { problemsOf, withStructureDoubts } from "./decide/structure.js";
import type { Verdict } from "./decide/verdict.js";
import { describeDoubt, describeFact, guessSentences } from "./explain/clauses.js";
import { Explainer } from "./explain/report.js";
import { checkNewHash, hasOldHash, withGitsLineEnds } from "./git-hashes.js";
import { changedRange, type Fit } from "./match/fit.js";
import { SearchBudget, Target } from "./match/target.js";
import { type Job, type Placement, placementOf, type Settled } from "./placement.js";
import { splice } from "./splice.js";
import { linesFor, transcode, unknownEncoding, withBomOf } from "./transcode.js";

interface PlacingRules {
  strict?: boolean;
  /** The hunks were made from the file's own lines. They are placed strictly, and yet their blocks are checked. */
  isGenerated?: boolean;
  /** The encoding of files that are not Unicode. */
  encoding?: string;
  /** The text is a caller's string. It has no encoding, whatever its first line says. */
  isString?: boolean;
}

/** Corrects the verdicts that the text alone gave, by what is known of the file's past. */
export type Reviser = (verdicts: Verdict[], target: Target) => Verdict[];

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
    const { budget, guesses, explainer } = this;
    const { isGenerated = false, strict = isGenerated } = this.rules;
    refuseNul(section.hunks, name);
    if (strict) refuseMiscounted(section.hunks, name, firstNumber);
    // What git wrote for this very text has the right bytes, and needs neither its past nor a check of its blocks.
    const isGits = section.hunks.length > 0 && hasOldHash(section, file);
    const clues = { given: this.rules.encoding, heedsDeclaration: !isGits && !this.rules.isString };
    const { hunks, encoding, unconverted } = transcode(section.hunks, file, name, clues);
    const target = new Target(name, linesFor(hunks, file), hunks, budget, strict, section.oldHash !== undefined);
    const job = { section, file, target, firstNumber, encoding, guesses, explainer };

    const verdicts = verdictsOn(job, isGits, strict || isGits ? undefined : revise);
    const fails = ({ status }: Verdict): boolean => status === "refused" || status === "guess";
    if (unconverted && verdicts.some(fails)) throw unknownEncoding(name);
    // A file that many sections patch in turn is read through again for each.
    if (firstNumber > 1) budget.spend(target.wasReadThrough ? target.lines.count * 50 : file.bytes.length / 8);

    const isChecked = !isGits && (isGenerated || !strict);
    // With no history to ask, a test's title that comes twice is the only sign of a patch that is sent again.
    const countsTests = !revise && !strict;
    const settled = isChecked ? settleChecked(verdicts, job, isGenerated, countsTests) : settle(verdicts, job);
    const placement = placementOf(settled, job);
    if (isGits && settled.fits.length === verdicts.length)
      placement.warnings.push(...checkNewHash(section, encode(settled.result), name, guesses));
    return placement;
  }
}

/** The text decides first, then the file's past, then the repairs. Each guess that may be made is then made. */
function verdictsOn(job: Job, isGits: boolean, revise: Reviser | undefined): Verdict[] {
  const { target } = job;
  const byText = decideAll(findAll(target), isGits && !target.hunks.some(({ miscounted }) => miscounted));
  const revised = withRepairs(revise?.(byText, target) ?? byText, target);
  return revised.map((verdict) => withOnlyChangedWords(withGuess(verdict, job)));
}

const withOnlyChangedWords = (verdict: Verdict): Verdict =>
  verdict.status === "lands" ? { ...verdict, fit: withFilesWords(verdict.findings.pattern, verdict.fit) } : verdict;

/** A verdict that takes a guess lands, if that guess may be made. */
function withGuess(verdict: Verdict, { target, firstNumber, encoding, guesses }: Job): Verdict {
  if (verdict.status !== "guess") return verdict;
  const { findings, fit, doubts, fact } = verdict;
  const clauses = doubts.map((doubt) => describeDoubt(findings, doubt, encoding).clause);
  if (fact && fact.kind !== "merged") clauses.unshift(describeFact(fact));
  const [hunk, kinds] = [firstNumber + findings.index, [fact ?? [], doubts].flat().map(({ kind }) => kind)];
  const { message, asOffered } = guessSentences(findings, fit, hunk, clauses);
  const about = { asOffered, path: target.name, hunk, line: changedRange(fit).start + 1, doubts: kinds };
  if (guesses.take(message, about)) return { status: "lands", findings, fit, fact };
  // A patch that was cut off is refused as a whole, since its missing part may hold more hunks.
  if (kinds.includes("cut_off")) throw cutOff();
  return verdict;
}

/** Splices in the hunks that land. */
function settle(verdicts: Verdict[], { file, target, section }: Job): Settled {
  const overlaps = overlapsAmong(verdicts);
  const fits: Fit[] = [];
  for (const { status, findings, fit } of verdicts)
    if (status === "lands" && !overlaps.has(findings.index)) fits.push(fit);
  const bytes = withGitsLineEnds(splice(target.lines, fits), target, section, fits);
  return { verdicts, overlaps, fits, bytes, result: withBomOf(file, target.lines, bytes), problems: [] };
}

/** As `settle`, but a hunk that harms the file's blocks takes a guess. For a generated one the harm is only noted. */
function settleChecked(verdicts: Verdict[], job: Job, isGenerated: boolean, countsTests: boolean): Settled {
  const settled = settle(verdicts, job);
  const problems = problemsOf(job.target, settled.fits, settled.bytes, countsTests);
  if (problems.length === 0) return settled;
  if (isGenerated) return { ...settled, problems };
  const doubted = withStructureDoubts(verdicts, problems, (verdict) => withGuess(verdict, job));
  return settle(doubted, job);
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
