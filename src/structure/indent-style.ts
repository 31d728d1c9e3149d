/** What a text's own lines say about how it is indented. */

import { indentOf, isBlank, type Lines, type Range } from "../text/lines.js";

const OPENS_BLOCK = /[{:]\s*$/;
/** The next line may be indented by any amount. */
const RUNS_ON = /[,([=+&|\\>]\s*$|^\s*(?:if|else|for|while|\/\*|\*|-)(?!.*[{:;]\s*$)/;
/** The next line carries on a statement, and is often aligned or indented twice. */
const RUNS_ON_ALIGNED = /[,(=+&\\]\s*$/;
const STARTS_WITH_OPERATOR = /^\s*[.?:+&|*]/;
const PLAUSIBLE_STEP = /^(?:\t| {2,4}| {8})$/;
const NEIGHBOURS = 10;

/**
 * The indentation that one level adds: the commonest below a line that may open a block, be it with a brace, a colon, a
 * word or a tag. Where there is no block, a list in parentheses may show it.
 */
export function stepOf(texts: string[]): string | undefined {
  return commonestStep(texts, mayOpenBlock) ?? commonestStep(texts, (above) => above.trimEnd().endsWith("("));
}

function mayOpenBlock(above: string, below: string, step: string): boolean {
  const end = above.slice(-80);
  const carriesOn = RUNS_ON_ALIGNED.test(end) || STARTS_WITH_OPERATOR.test(below);
  return OPENS_BLOCK.test(end) || (PLAUSIBLE_STEP.test(step) && !carriesOn);
}

/** The kinds of file in which tabs, two spaces and four all mean the same. */
const STYLED =
  /\.(?:[cm]?[jt]sx?|pyi?|go|rs|java|kts?|scala|groovy|gradle|swift|dart|cs|[chm]|[ch](?:pp|xx)|cc|hh|mm|zig|rb|rake|gemspec|php|p[lm]|lua|exs?|r|jl|(?:ba|z)?sh|ps1|sql|proto|graphql|tf|nix|vue|svelte|html?|xml|svg|s?css|less|json[c5]?|ya?ml|toml)$/i;

/** Whether a file's indentation is a style. It is not in a Makefile, in Markdown or in TSV, and need not be in any other. */
export function isIndentationStyle(name: string, lines: Lines): boolean {
  const isScript = /^#!(?!.*make)/.test(lines.at(0));
  return STYLED.test(name) || isScript;
}

/** For a file that has no indented line to go by. */
export function usualStepFor(name: string): string {
  if (/\.go$/i.test(name)) return "\t";
  return /\.(?:ya?ml|json|rb|[cm]?[jt]sx?|s?css|html)$/i.test(name) ? "  " : "    ";
}

function commonestStep(texts: string[], opensBlock: typeof mayOpenBlock): string | undefined {
  const solid = texts.filter((text) => !isBlank(text));
  const counts = new Map<string, number>();
  for (const [i, text] of solid.entries()) {
    const below = solid[i + 1] ?? "";
    const [outer, inner] = [indentOf(text), indentOf(below)];
    const step = inner.startsWith(outer) ? inner.slice(outer.length) : "";
    if (step !== "" && opensBlock(text, below, step)) counts.set(step, (counts.get(step) ?? 0) + 1);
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
  if (indent.length > outer.length) return RUNS_ON.test(above.slice(0, 200)) || STARTS_WITH_OPERATOR.test(text);
  return indent === outer || indent.length % (step?.length ?? 1) === 0;
}
