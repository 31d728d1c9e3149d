import { TextPair } from "../diff/differences.js";
import { sectionsOf } from "../diff/files.js";
import { DiffBudget } from "../diff/hunks.js";
import { SurepatchError, type Warning } from "../errors.js";
import { formatPatch } from "../patch/format.js";
import { type Parsers, parseDeadline } from "../review/parsers.js";
import { contentWarnings, secretIn } from "../review/suspect-lines.js";
import { hasChecker, type NewError, newErrors } from "../review/syntax.js";
import { fromString, linesOf, tryDecode } from "../text/encoding.js";
import { readable } from "../text/legacy.js";
import type { Lines } from "../text/lines.js";
import { quote } from "../text/phrases.js";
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

const ERRORS_PER_FILE = 3;

interface Reviewer {
  tree: Tree;
  parsers: Parsers;
  settings: Settings;
}

/** Looks over a plan for what fits but may still be a mistake. */
export async function review(plan: Plan, tool: string, { tree, parsers, settings }: Reviewer): Promise<ReviewedPlan> {
  const { hunks, notes, showsDiff, ...rest } = plan;
  const deadline = parseDeadline();
  const files: FileReport[] = [];
  const warnings = [...(plan.warnings ?? [])];
  for (const visible of visibleChanges(plan)) {
    const { change } = visible;
    const report = reportOf(change, tree);
    const { path: name } = report;
    if (settings.syntax !== "off" && change.after && hasChecker(name)) {
      const errors = await checkSyntax(visible, name, parsers, deadline);
      report.syntax = verdictOf(errors);
      warnings.push(...syntaxWarnings(name, errors ?? []));
    }
    warnings.push(...contentWarnings(name, hunks?.get(change.path) ?? []), ...linkWarnings(name, change));
    report.hunks = notes?.get(change.path);
    files.push(report);
  }
  if (settings.syntax === "reject") refuseSyntaxErrors(warnings);
  const sections = showsDiff ? [...sectionsOf(pairsIn(plan, tree), { budget: new DiffBudget() })] : undefined;
  const diff = sections && readable(formatPatch({ files: sections }), settings.encoding);
  return { ...rest, base: tree.base, tool, files, warnings, diff };
}

function checkSyntax(
  { change, previous }: VisibleChange,
  name: string,
  parsers: Parsers,
  deadline: number,
): Promise<NewError[] | undefined> {
  const linesIn = (content: Content | undefined): Lines =>
    linesOf((content && tryDecode(content.bytes, name)) ?? fromString(""));
  return newErrors(parsers, name, new TextPair(linesIn(previous), linesIn(change.after), deadline), deadline);
}

function verdictOf(errors: NewError[] | undefined): FileReport["syntax"] {
  if (!errors) return "skipped";
  return errors.length > 0 ? "error" : "ok";
}

function syntaxWarnings(name: string, errors: NewError[]): Warning[] {
  return errors.slice(0, ERRORS_PER_FILE).map(({ line, column, message, text }) => {
    const shown = secretIn(text) ? "" : ` in ${quote(text.slice(Math.max(0, column - 80)).trim())}`;
    return { kind: "syntax", message: `${name}:${line}:${column}: ${message}${shown}` };
  });
}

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
