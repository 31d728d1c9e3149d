/** The warnings about a file, each at its line. */

import type { ComparedFile } from "../compare/comparison.js";
import type { TextPair } from "../diff/differences.js";
import type { HunkLine } from "../patch/model.js";
import { markersLeftBy, mayHaveMarkers } from "../review/conflict-markers.js";
import { isCode, isPlaceholder, toolMarkIn } from "../review/suspect-lines.js";
import type { Difference } from "../text/line-map.js";
import { secretIn } from "../text/secrets.js";
import { counted, type Html, html } from "./html.js";

export interface LineWarning {
  kind: string;
  message: string;
  /** Counted from 0, in the new version. */
  line: number;
}

/** Changes with no more lines than this between them are one hunk. */
const NEARBY = 6;
const MOST_OF_A_KIND = 20;

export const showWarning = ({ kind, message }: Omit<LineWarning, "line">): Html =>
  html`<b class="kind">${kind.replace("_", " ")}</b> ${message}`;

/** The new syntax errors, placeholders, conflict markers and secrets in a file. */
export async function warningsIn(file: ComparedFile): Promise<LineWarning[]> {
  const errors = ((await file.syntaxErrors()) ?? []).map(({ line, column, message }) => ({
    kind: "syntax",
    message: `A new error at column ${column}: ${message}.`,
    line: line - 1,
  }));
  const edit = file.edit();
  return [errors, ...(edit ? [conflictsIn(edit), toolMarksIn(edit), ...warningsInAddedLines(edit)] : [])].flatMap(
    firstFew,
  );
}

/** The last one that is kept tells of the rest. */
function firstFew(warnings: LineWarning[]): LineWarning[] {
  const more = ` The file has ${counted(warnings.length - MOST_OF_A_KIND, "more warning")} of this kind, not shown.`;
  return warnings.slice(0, MOST_OF_A_KIND).map((warning, i) => {
    const tellsOfRest = i === MOST_OF_A_KIND - 1 && warnings.length > MOST_OF_A_KIND;
    return tellsOfRest ? { ...warning, message: warning.message + more } : warning;
  });
}

function conflictsIn(edit: TextPair): LineWarning[] {
  const [line] = [edit.before, edit.after].some(({ bytes }) => mayHaveMarkers(bytes)) ? markersLeftBy(edit) : [];
  const message = "This marker of a merge conflict is left in the file.";
  return line === undefined ? [] : [{ kind: "conflict", message, line }];
}

function toolMarksIn({ before, after, differences }: TextPair): LineWarning[] {
  const as = (kind: HunkLine["kind"], texts: string[]): HunkLine[] => texts.map((text) => ({ kind, text, end: "\n" }));
  const has = (text: string): boolean => after.bytes.includes(text);
  return differences.flatMap(({ oldStart, oldEnd, newStart, newEnd }) => {
    const added = as("add", after.range(newStart, newEnd));
    const found = toolMarkIn(
      [{ headings: [], lines: [...as("remove", before.range(oldStart, oldEnd)), ...added] }],
      has,
    );
    if (!found) return [];
    const message = `${found.mark} looks like a tool's own mark, and not like the file's text.`;
    return { kind: "placeholder", message, line: newStart + added.indexOf(found.line) };
  });
}

/** The placeholders, and the secrets. */
function warningsInAddedLines({ before, after, differences }: TextPair): LineWarning[][] {
  const [secrets, placeholders]: [LineWarning[], LineWarning[]] = [[], []];
  const removesCode = ({ oldStart, oldEnd }: Difference): boolean => before.range(oldStart, oldEnd).some(isCode);
  for (const [i, { newStart, newEnd }] of differences.entries()) {
    const isNear = (other: Difference): boolean => Math.max(other.newStart - newEnd, newStart - other.newEnd) <= NEARBY;
    let replacesCode: boolean | undefined;
    for (let line = newStart; line < newEnd; line++) {
      const text = after.at(line);
      const secret = secretIn(text);
      if (secret) secrets.push({ kind: "secret", message: `This looks like ${secret}.`, line });
      if (!isPlaceholder(text)) continue;
      replacesCode ??= differences
        .slice(Math.max(0, i - 1), i + 2)
        .filter(isNear)
        .some(removesCode);
      const message = "This comment takes the place of removed code, which is then really gone.";
      if (replacesCode) placeholders.push({ kind: "placeholder", message, line });
    }
  }
  return [placeholders, secrets];
}
