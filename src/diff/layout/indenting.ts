/** Gives lines from before a formatter the indentation that the file has now. */

import { linesInLiterals } from "../../structure/literals.js";
import { columns, indentOf, isBlank, Lines } from "../../text/lines.js";

/** The indentation of one line as it was, and as it is. */
export interface Sample {
  was: string;
  now: string;
}

export type Indenting = (indent: string) => string;

const TAB_WIDTH = 8;
const USUAL_STEPS = ["    ", "  ", "\t"];

const widthOf = (indent: string): number => columns(indent, TAB_WIDTH);

/**
 * The mapping that most samples agree on. Not all do, since a formatter also moves lines that only continue a statement.
 * Each level of the old step becomes one of the new, and all lines may be shifted alike. So a line that stood deeper
 * than another still does, which in Python is what it means.
 */
export function indentingFrom(samples: Sample[], oldStep: string | undefined, newStep: string): Indenting {
  const candidates = [oldStep ?? [], newStep, USUAL_STEPS].flat().flatMap((step) => {
    const unshifted = byLevels(step, newStep, 0);
    const shifts = samples.map(({ was, now }) => (widthOf(now) - widthOf(unshifted(was))) / widthOf(newStep));
    return [...new Set([0, ...shifts.filter(Number.isInteger)])].map((shift) => {
      const indenting = byLevels(step, newStep, shift);
      const agreeing = samples.filter(({ was, now }) => indenting(was) === now).length;
      return { indenting, agreeing, isShifted: Number(shift !== 0), isOldStep: Number(step === oldStep) };
    });
  });
  candidates.sort((a, b) => b.agreeing - a.agreeing || b.isOldStep - a.isOldStep || a.isShifted - b.isShifted);
  return candidates[0]?.indenting ?? ((indent) => indent);
}

function byLevels(oldStep: string, newStep: string, shift: number): Indenting {
  return (indent) => {
    const [levels, rest] = [Math.floor(widthOf(indent) / widthOf(oldStep)), widthOf(indent) % widthOf(oldStep)];
    // What is left over, such as the space before a comment's star, must stay less than a level.
    const spaces = Math.min(rest, widthOf(newStep) - 1);
    return newStep.repeat(Math.max(0, levels + shift)) + " ".repeat(spaces);
  };
}

/**
 * The lines with their new indentation. Those inside a string stay as they are, unless that is a docstring.
 * `above` is the text that they will follow, in which such a string may start.
 */
export function indented(texts: string[], above: string, indenting: Indenting, literals: string): string[] {
  const all = new Lines(Buffer.from(`${above}${texts.join("\n")}\n`));
  const inLiterals = linesInLiterals(all, literals);
  const isInString = (line: number): boolean => inLiterals.get(line) === "string";
  const isInDocstring = (line: number): boolean => {
    let first = line;
    while (isInString(first)) first--;
    return startsDocstring(all, first);
  };
  return texts.map((text, i) => {
    const line = all.count - texts.length + i;
    if (isBlank(text) || (isInString(line) && !isInDocstring(line))) return text;
    return indenting(indentOf(text)) + text.slice(indentOf(text).length);
  });
}

/** A docstring starts its line, right below the colon that ends a definition. */
function startsDocstring(lines: Lines, line: number): boolean {
  let opener = line - 1;
  while (opener > 0 && /^\s*(?:#|$)/.test(lines.at(opener))) opener--;
  const followsOpener = opener >= 0 && /[^"']:\s*(?:#.*)?$/.test(lines.at(opener));
  return followsOpener && /^\s*[ru]?(?:"""|''')/i.test(lines.at(line));
}
