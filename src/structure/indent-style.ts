/** What a text's own lines say about how it is indented. */

import { indentOf, isBlank, type Lines, type Range } from "../text/lines.js";

const OPENS_BLOCK = /[{:]\s*$/;
/** The next line may be indented by any amount. */
const RUNS_ON = /[,([=+&|\\>]\s*$|^\s*(?:if|else|for|while|\/\*|\*|-)(?!.*[{:;]\s*$)/;
/** The next line carries on a statement, and is often aligned or indented twice. */
const RUNS_ON_ALIGNED = /[,(=+&\\]\s*$/;
const PLAUSIBLE_STEP = /^(?:\t| {2,4}| {8})$/;
const NEIGHBOURS = 10;

/** The commonest indentation that a block adds. */
export const stepOf = (texts: string[]): string | undefined =>
  commonestStep(texts, (above) => OPENS_BLOCK.test(above.slice(-80)));

/**
 * The step of a whole file in any language, given its lines of code. Blocks that open with a word or a tag count too.
 * Where there is no block, a list in parentheses may show it.
 */
export function fileStepOf(texts: string[]): string | undefined {
  const mayOpenBlock = (above: string, step: string): boolean =>
    PLAUSIBLE_STEP.test(step) && !RUNS_ON_ALIGNED.test(above.slice(-80));
  return commonestStep(texts, mayOpenBlock) ?? commonestStep(texts, (above) => above.trimEnd().endsWith("("));
}

/** For a file that has no indented line to go by. */
export function usualStepFor(name: string): string {
  if (/(?:\.go|\.mk|makefile)$/i.test(name)) return "\t";
  return /\.(?:ya?ml|json|rb|[cm]?[jt]sx?|s?css|html)$/i.test(name) ? "  " : "    ";
}

function commonestStep(texts: string[], opensBlock: (above: string, step: string) => boolean): string | undefined {
  const solid = texts.filter((text) => !isBlank(text));
  const counts = new Map<string, number>();
  for (const [i, text] of solid.entries()) {
    const [outer, inner] = [indentOf(text), indentOf(solid[i + 1] ?? "")];
    const step = inner.startsWith(outer) ? inner.slice(outer.length) : "";
    if (step !== "" && opensBlock(text, step)) counts.set(step, (counts.get(step) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/** Whether `text` is indented as a line in place of the range could be. */
export function isNatural(lines: Lines, { start }: Range, text: string, step: string | undefined): boolean {
  const above = lines.range(Math.max(0, start - NEIGHBOURS), start).findLast((line) => !isBlank(line)) ?? "";
  const next = lines.range(start, start + NEIGHBOURS).find((line) => !isBlank(line)) ?? "";
  const [indent, outer] = [indentOf(text), indentOf(above)];
  if (indent === indentOf(next)) return true;
  if (OPENS_BLOCK.test(above.slice(-80))) return step ? indent === outer + step : indent.length > outer.length;
  if (indent.length > outer.length) return RUNS_ON.test(above.slice(0, 200)) || /^\s*[.?:+&|*]/.test(text);
  return indent === outer || indent.length % (step?.length ?? 1) === 0;
}
