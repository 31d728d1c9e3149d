import { TextPair } from "../diff/differences.js";
import { sectionsOf } from "../diff/files.js";
import { DiffBudget } from "../diff/hunks.js";
import { SurepatchError, type Warning } from "../errors.js";
import { formatMove, formatPatch } from "../patch/format.js";
import { conflictWarnings, mayHaveMarkers } from "../review/conflict-markers.js";
import { type Parsers, parseDeadline } from "../review/parsers.js";
import { contentWarnings } from "../review/suspect-lines.js";
import { hasChecker, type NewError, newErrors, syntaxWarnings } from "../review/syntax.js";
import { fromString, linesOf, tryDecode } from "../text/encoding.js";
import { readable } from "../text/legacy.js";
import type { Lines } from "../text/lines.js";
import type { Settings } from "../workspace/settings.js";
import type { FileChange } from "../workspace/tree/footprint.js";
import type { Content, Tree } from "../workspace/tree/tree.js";
import {
  type FileReport,
  type Plan,
  pairsIn,
  type ReviewedPlan,
  reportOf,
  type VisibleChange,
  visibleChanges,
} from "./plan.js";

interface Reviewer {
  tree: Tree;
  parsers: Parsers;
  settings: Settings;
}

/** Looks over a plan for what fits but may still be a mistake. */
export async function review(plan: Plan, tool: string, { tree, parsers, settings }: Reviewer): Promise<ReviewedPlan> {
  const { hunks, notes, showsDiff, isMove, restoresCheckpoint, ...rest } = plan;
  const deadline = parseDeadline();
  const files: FileReport[] = [];
  const warnings = [...(plan.warnings ?? [])];
  for (const visible of visibleChanges(plan)) {
    const { change, previous } = visible;
    const report = reportOf(change, tree);
    const { path: name } = report;
    if (settings.syntax !== "off" && change.after && hasChecker(name)) {
      const errors = await newErrors(parsers, name, editOf(visible, name, deadline), deadline);
      report.syntax = verdictOf(errors);
      warnings.push(...syntaxWarnings(name, errors ?? []));
    }
    const hasMarkers = [previous, change.after].some((content) => content && mayHaveMarkers(content.bytes));
    if (hasMarkers) warnings.push(...conflictWarnings(name, editOf(visible, name, deadline)));
    warnings.push(
      ...contentWarnings(name, hunks?.get(change.path) ?? [], change.after?.bytes),
      ...linkWarnings(name, change),
    );
    report.hunks = notes?.get(change.path);
    files.push(report);
  }
  // Going back must always be possible, even to files that were broken then.
  if (settings.syntax === "reject" && !restoresCheckpoint) {
    refuseSyntaxErrors(warnings);
    warnings.push(...files.filter(({ syntax }) => syntax === "skipped").map(uncheckedWarning));
  }
  const sections = showsDiff ? [...sectionsOf(pairsIn(plan, tree), { budget: new DiffBudget() })] : undefined;
  const diff =
    sections && readable(isMove ? formatMove(sections) : formatPatch({ files: sections }), settings.encoding);
  return { ...rest, base: tree.base, tool, files, warnings, diff };
}

/** A side that is absent or binary has no lines. */
function editOf({ change, previous }: VisibleChange, name: string, deadline: number): TextPair {
  const linesIn = (content: Content | undefined): Lines =>
    linesOf((content && tryDecode(content.bytes, name)) ?? fromString(""));
  return new TextPair(linesIn(previous), linesIn(change.after), deadline);
}

function verdictOf(errors: NewError[] | undefined): FileReport["syntax"] {
  if (!errors) return "skipped";
  return errors.length > 0 ? "error" : "ok";
}

/** Whoever asks for broken files to be refused must hear of one that could not be checked. To refuse it would bar it for good. */
const uncheckedWarning = ({ path }: FileReport): Warning => ({
  kind: "syntax",
  message: `The syntax of ${path} could not be checked, so --syntax reject does not vouch for it. It may be too large, a template, or broken from before.`,
});

function linkWarnings(name: string, { before, after }: FileChange): Warning[] {
  if (!after || !before || before.stats.nlink <= 1) return [];
  return [{ kind: "hard_link", message: `${name} has other hard links, which keep the old content.` }];
}

function refuseSyntaxErrors(warnings: Warning[]): void {
  const errors = warnings.filter(({ kind }) => kind === "syntax").map(({ message }) => message);
  if (errors.length === 0) return;
  throw new SurepatchError(
    "new_syntax_error",
    `The edit would add a syntax error: ${errors.slice(0, 5).join("; ")}`,
    "Correct the added lines, and send the edit again. Line numbers are those after the edit.",
  );
}
