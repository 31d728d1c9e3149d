/** Gathers what fails in a patch into one refusal, and keeps what is needed to send only that part again. */

import { SurepatchError } from "../../errors.js";
import { formatPatch } from "../../patch/format.js";
import { type FilePatch, type Hunk, withNewNumbers, withNumbersMoved } from "../../patch/model.js";
import { isQuote } from "../../place/clues/headings.js";
import { refusalOfMisses } from "../../place/explain/hunk-report.js";
import { differencesOf } from "../../place/splice.js";
import { LineMap } from "../../text/line-map.js";
import { append } from "../../text/lists.js";
import { plural } from "../../text/phrases.js";
import type { FileReport, Rejection, TriedSection } from "../plan.js";

const MOST_HINTS = 3;

/** Whether a section failed, as a whole or in some hunks. */
export const hasFailed = ({ error, failures }: TriedSection): boolean => error !== undefined || failures.length > 0;

/** One refusal for all that failed, which leads with the gravest. Undefined if nothing did. */
export function rejectionOf(tried: TriedSection[]): Rejection | undefined {
  const failed = tried.filter((each) => hasFailed(each) && !each.isHeldBack);
  const heldBack = tried.filter(({ isHeldBack }) => isHeldBack);
  const misses = failed.flatMap(({ name, failures }) =>
    failures.map(({ report, hint }) => ({ report, hint, path: name })),
  );
  const errors = [...failed.flatMap(({ error }) => error ?? []), refusalOfMisses(misses) ?? []].flat();
  const done = new Set(failed.filter(isAlreadyDone).map(({ error }) => error));
  const first =
    errors.find((error) => error.cause !== "already_applied" && !done.has(error)) ??
    errors.findLast(({ cause }) => cause === "already_applied") ??
    errors[0];
  if (!first) return undefined;

  const files = reportsOf([...failed, ...heldBack]);
  const held = heldBack[0]?.error;
  const distinct = new Map([first, held ?? [], errors].flat().map(({ hint, advice }) => [hint, advice]));
  const hints = [...distinct.values()].slice(0, MOST_HINTS);
  const others = errors.length > 1 ? `In all, ${plural(files.length, "file")} failed.` : "";
  const someFits = tried.some((each) => each.lands && (!hasFailed(each) || each.landings.length > 0));
  return {
    error: new SurepatchError(first.cause, [...first.sentences, others, held?.message ?? ""], hints),
    files,
    failed,
    tried: someFits ? tried : undefined,
  };
}

/** Whether a section failed only because it has been applied. Then a file that it deletes is missing. */
export const isAlreadyDone = ({ section, error }: Pick<TriedSection, "section" | "error">): boolean =>
  error?.cause === "already_applied" || (section.operation === "delete" && error?.cause === "missing_file");

function reportsOf(failed: TriedSection[]): FileReport[] {
  const reports = new Map<string, FileReport>();
  for (const { name, section, error, failures, isHeldBack } of failed) {
    if (isHeldBack && reports.has(name)) continue;
    const file = reports.get(name) ?? { path: name, operation: section.operation };
    reports.set(name, file);
    if (error) Object.assign(file, { status: error.cause, error: error.message });
    for (const { report } of failures) {
      file.hunks ??= [];
      file.hunks.push(report);
    }
  }
  return [...reports.values()];
}

/** The places in a section of the hunks that failed, and of the hunks that only quote lines to lead up to them. */
export function failedIndexes({ section: { hunks }, failures }: TriedSection): Set<number> {
  const indexes = new Set<number>();
  for (const { index } of failures) {
    indexes.add(index);
    for (let above = index - 1, hunk = hunks[above]; hunk && isQuote(hunk); hunk = hunks[--above]) indexes.add(above);
  }
  return indexes;
}

/** What did not land, numbered for the files as the rest leaves them. */
export function rejectedPatch(tried: TriedSection[]): string {
  const rejected: FilePatch[] = [];
  const byFile = new Map<string, FilePatch[]>();
  for (const each of tried) {
    const { section, name, lands, landings } = each;
    const indexes = failedIndexes(each);
    if (hasFailed(each)) {
      const hunks = section.hunks.filter((_, i) => indexes.has(i));
      const rest: FilePatch = lands ? { operation: "modify", source: name, target: name, hunks } : { ...section };
      rejected.push(rest);
      if (lands) append(byFile, name, [rest]);
    }
    if (landings.length === 0) continue;
    const map = new LineMap(differencesOf(landings.map(({ fit }) => fit)));
    for (const rest of byFile.get(name) ?? []) rest.hunks = rest.hunks.map((hunk) => withNumbersMoved(hunk, map));
  }
  return formatPatch({ files: rejected.map((section) => ({ ...section, hunks: renumbered(section.hunks) })) });
}

/** Added lines that were refused for their numbers alone must not land because the numbers have been tidied. */
function renumbered(hunks: Hunk[]): Hunk[] {
  const onlyAdds = ({ oldStart, lines }: Hunk): boolean => !!oldStart && lines.every(({ kind }) => kind === "add");
  return withNewNumbers(hunks).map((hunk) => (onlyAdds(hunk) ? { ...hunk, newStart: hunk.oldStart } : hunk));
}
