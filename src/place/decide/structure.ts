/** Puts the hunks that land before the check of blocks. */

import { once } from "../../once.js";
import { type StructureProblem, structureProblems } from "../../structure/check.js";
import { Lines } from "../../text/lines.js";
import type { Doubt } from "../doubts.js";
import type { Fit } from "../match/fit.js";
import type { Target } from "../match/target.js";
import { differencesOf } from "../splice.js";
import type { Verdict } from "./verdict.js";

/** What is amiss in the blocks of `result`, which is the target with the edits of `fits`. */
export function problemsOf(target: Target, fits: Fit[], result: Buffer, countsTests: boolean): StructureProblem[] {
  const { name: fileName, lines: before } = target;
  if (before.count === 0) return [];

  const shown = once(() => {
    const marks = new Uint8Array(before.count);
    for (const { start, end } of fits) marks.fill(1, start, end);
    return marks;
  });
  const after = once(() => new Lines(result, before.isLegacy));
  const isShown = (line: number): boolean => shown()[line] === 1;
  return structureProblems({ fileName, before, after, edits: differencesOf(fits), isShown, countsTests });
}

/** The verdicts, in which each hunk that causes a problem is what `asGuess` makes of its guess. */
export function withStructureDoubts(
  verdicts: Verdict[],
  problems: StructureProblem[],
  asGuess: (guess: Verdict) => Verdict,
): Verdict[] {
  // The line may be one that a hunk which failed was to remove.
  const unplaced = verdicts.flatMap(({ status, findings }) => (status === "lands" ? [] : findings.pattern.old));
  const toRemove = new Set(unplaced.flatMap(({ kind, text }) => (kind === "remove" ? text.trim() : [])));
  const left = new Set(problems);
  return verdicts.map((verdict) => {
    if (verdict.status !== "lands") return verdict;
    const { findings, fit } = verdict;
    const doubts = [...left].flatMap((problem): Doubt[] => {
      const { kind, line: at, text, editAt } = problem;
      if (kind === "detached" || !fit.edits.some(({ start }) => start === editAt)) return [];
      left.delete(problem);
      if (at === undefined) return [{ kind: "added_twice", line: { kind: "add", text, end: "" } }];
      return toRemove.has(findings.pattern.target.lines.at(at).trim()) ? [] : [{ kind, at }];
    });
    return doubts.length > 0 ? asGuess({ ...verdict, status: "guess", doubts: doubts.slice(0, 1) }) : verdict;
  });
}
