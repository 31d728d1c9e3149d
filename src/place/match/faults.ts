/**
 * Names what is amiss in an alignment, and makes a fit of it.
 *
 * Each solid line of the hunk that matched nothing is either **paired** with the file's line in its place, and so
 * differs from that, or the file lacks it. `layout.ts` adds the file's lines that the hunk leaves out. The faults then
 * give the tolerance: `blank_lines` for none, `context` for a few small ones, and otherwise `guess`.
 */

import { isChange } from "../../patch/model.js";
import { hasWord, indentOf, isBlank } from "../../text/lines.js";
import { similarity } from "../../text/similarity.js";
import { type Alignment, isAlike, isElision } from "./align.js";
import { fitFrom } from "./build-fit.js";
import type { Fault, FaultKind, Fit } from "./fit.js";
import { type Anchor, layOut } from "./layout.js";
import { ABSENT } from "./line-index.js";
import type { Pattern, SolidLine } from "./target.js";
import { isSlip, isUnmarkedEdit, looseKey } from "./tolerance.js";

/** The tolerance `context` forgives up to three lines with these faults. */
const SMALL = new Set<FaultKind>(["slip", "left_out"]);
const MOST_SMALL = 3;
const MOST_UNMATCHED = 4;
/** How alike a removed line must be to be only misquoted. */
const NEARLY_THE_SAME = 0.8;

/** Undefined where too little is matched to call it a place, or the changes have no position in it. */
export function fitOf(pattern: Pattern, alignment: Alignment): Fit | undefined {
  const { solid, target, hunk } = pattern;
  const unmatched = solid.filter(({ line }, i) => alignment[i] === undefined && !isElision(line.text));
  const isWorded = ({ line }: SolidLine): boolean => hasWord(line.text);
  const matchedWords = solid.filter((each, i) => alignment[i] !== undefined && isWorded(each)).length;
  const unmatchedWords = unmatched.filter(isWorded).length;
  if (unmatched.length > MOST_UNMATCHED || 2 * matchedWords < unmatchedWords) return undefined;
  target.budget.spend(20 * hunk.lines.length + 500 * unmatched.length);

  const anchors: Anchor[] = [];
  const faults: Fault[] = [];
  for (const [i, each] of solid.entries()) {
    const { at, paired } = counterpartOf(pattern, alignment, i);
    const differs = alignment[i] === undefined;
    if (paired) anchors.push({ at, differs, ...each });
    else if (each.line.kind === "remove") return undefined;
    if (differs) faults.push({ kind: kindOf(pattern, each, at, paired), at, lines: 1, line: each.line });
  }
  const lacking = unmatchedWords - anchors.filter((each) => each.differs && isWorded(each)).length;
  const layout = lacking > matchedWords + 1 ? undefined : layOut(pattern, anchors);
  const [first] = anchors;
  if (!layout || !first) return undefined;
  faults.push(...layout.faults);
  if (faults.length === 0) return fitFrom(pattern, "blank_lines", layout.steps, faults, first.at - first.offset);

  const misquotes = faults.some(({ kind }) => kind === "misquoted_removal");
  if (matchedWords === 0) return undefined;
  // To remove a line that the hunk does not quote is the boldest guess, so all else must be right.
  if (misquotes && (faults.length > 1 || !isOnlyMisquoted(pattern, anchors))) return undefined;
  const allSmall = faults.every(({ kind }) => SMALL.has(kind));
  const forgiven = allSmall && mostlyFits(anchors, faults);
  if (allSmall && !forgiven) faults.push({ kind: "many_faults", at: first.at, lines: 0 });
  return fitFrom(pattern, forgiven ? "context" : "guess", layout.steps, faults, first.at - first.offset);
}

/**
 * The file line that stands where a solid line should, and whether the two are to be taken for one. That place is
 * counted from the nearest matches above and below. If both counts agree, the two are paired whatever they say: a
 * hunk's `a`, `x`, `c` pairs `x` with `b` in the file's `a`, `b`, `c`. With a match on one side only, or with more
 * lines in the file, they must also be alike.
 */
function counterpartOf(pattern: Pattern, alignment: Alignment, i: number): { at: number; paired: boolean } {
  const { solid, target } = pattern;
  const lineAt = (rank: number): number => target.index.solid[rank] ?? (rank < 0 ? -1 : target.lines.count);
  const own = alignment[i];
  if (own !== undefined) return { at: lineAt(own), paired: true };

  let [above, below] = [i, i];
  while (above >= 0 && alignment[above] === undefined) above--;
  while (below < solid.length && alignment[below] === undefined) below++;
  const [floor, ceiling] = [alignment[above], alignment[below]];
  const [fromAbove, fromBelow] = [(floor ?? 0) + i - above, (ceiling ?? 0) - (below - i)];
  const isAlikeAt = (rank: number): boolean => isAlike(pattern, i, rank);
  if (isElision(solid[i]?.line.text ?? ""))
    return { at: lineAt(floor === undefined ? fromBelow : floor + 1), paired: false };
  if (floor === undefined) return { at: lineAt(fromBelow), paired: isAlikeAt(fromBelow) };
  if (ceiling === undefined) return { at: lineAt(fromAbove), paired: isAlikeAt(fromAbove) };
  if (fromAbove === fromBelow) return { at: lineAt(fromAbove), paired: true };
  const isLoneInWiderGap = below - above === 2 && fromAbove < fromBelow;
  const rank = isLoneInWiderGap ? [fromAbove, fromBelow].find(isAlikeAt) : undefined;
  return { at: lineAt(rank ?? floor + 1), paired: rank !== undefined };
}

/**
 * The fault of a solid line that matched nothing. `at` is the file's line in its place. `doubts.ts` says what each kind
 * means for the hunk.
 */
function kindOf(pattern: Pattern, { line, id, position }: SolidLine, at: number, paired: boolean): FaultKind {
  const { hunk, target } = pattern;
  const { blocks, lines } = target;
  if (line.kind === "remove") return "misquoted_removal";
  if (isElision(line.text)) return "elided";
  const found = at >= 0 && at < lines.count ? lines.at(at) : "";
  const beside = [hunk.lines[position - 1], hunk.lines[position + 1]].filter((each) => each !== undefined);

  // A sign that the file lacks marks a change whose prefix slipped by a space.
  const sign = /^\s*([+-])/.exec(line.text)?.[1];
  const hasSlippedSign = sign !== undefined && paired && !found.trimStart().startsWith(sign);
  if (line.bare || hasSlippedSign) return "forgotten_sign";
  // The hunk has `def save():`. It is for other code if the file has `def load():` there, or no `save` around its change.
  const name = blocks.nameOf(line.text);
  const foundName = found === "" ? undefined : blocks.nameAt(at);
  if (name !== undefined && name !== foundName) {
    const isAround = blocks.around(at + 1).some((opener) => blocks.nameAt(opener) === name);
    const changesMissingBlock = holdsAChange(pattern, position) && !isAround;
    if (foundName !== undefined || changesMissingBlock) return "another_name";
  }
  if (!paired) return isForgottenPlus(pattern, position) ? "forgotten_sign" : "lacking";
  if (isUnmarkedEdit(hunk, line.text, found)) return "unmarked_edit";
  // A typo is no line of the file, opens no block, and does not stand where added lines take their place from it.
  const isHarmless = id === ABSENT && !blocks.opens(at) && beside.every(({ kind }) => kind !== "add");
  return isHarmless && isSlip(looseKey(line.text), looseKey(found)) ? "slip" : "differs";
}

/** Whether the block that a line of the hunk opens has one of the hunk's changes in it. */
export function holdsAChange({ hunk: { lines } }: Pattern, position: number): boolean {
  const depth = indentOf(lines[position]?.text ?? "").length;
  const below = lines.slice(position + 1).filter(({ text }) => !isBlank(text));
  const end = below.findIndex(({ text }) => indentOf(text).length <= depth && hasWord(text));
  return below.slice(0, end < 0 ? undefined : end).some(isChange);
}

/**
 * A new line that lost its `+` stands beside the other changes, and the context beyond it is in the file.
 *
 *      one
 *     +new
 *      newer      not in the file
 *      two
 */
function isForgottenPlus({ hunk: { lines }, solid }: Pattern, position: number): boolean {
  const side = [-1, 1].find((step) => (lines[position + step]?.kind ?? "context") !== "context");
  const beyond = solid.filter((each) => side !== undefined && Math.sign(position - each.position) === side);
  return side !== undefined && beyond.every(({ id }) => id !== ABSENT);
}

/** Whether each line that differs is nearly the file's, as `count = 2` is nearly `count = 1`. */
function isOnlyMisquoted({ target }: Pattern, anchors: Anchor[]): boolean {
  const isNear = ({ line, at }: Anchor): boolean =>
    similarity(looseKey(line.text), looseKey(target.lines.at(at))) >= NEARLY_THE_SAME;
  return anchors.every((anchor) => !anchor.differs || isNear(anchor));
}

/** Whether small faults may be forgiven. They must be few, and the lines that are right must outweigh them. */
function mostlyFits(anchors: Anchor[], faults: Fault[]): boolean {
  const flaws = faults.reduce((sum, { lines }) => sum + lines, 0);
  const right = anchors.filter(({ differs }) => !differs);
  const rightContext = right.filter(({ line }) => line.kind === "context").length;
  const wrong = anchors.length - right.length;
  const outweighsFlaws = right.length > flaws && rightContext >= flaws;
  return flaws <= MOST_SMALL && outweighsFlaws && rightContext > wrong;
}
