/**
 * Gives added lines the file's indentation, by the one mapping that the hunk's other lines show.
 *
 * Each old line is a **sample**: it shows what the hunk's indentation is in the file. Three kinds of mapping are tried,
 * and one counts only if it explains every sample:
 *
 * - a prefix, where a method was quoted at the margin, or with too much indentation;
 * - columns, where tabs were written as spaces, or the reverse;
 * - steps, where the hunk indents each block by two spaces and the file by four.
 *
 * If none is left, or those that are left disagree on an added line, the indentation is a guess.
 *
 *     file            hunk            result
 *     def f():           a            def f():
 *         a           +  if x:            a
 *                     +    y              if x:
 *                                             y
 *
 * Here a prefix of two spaces explains the sample too. But the hunk's own `if` shows its step, and two spaces are one
 * step of it just as four are one of the file's. So the steps win.
 */

import { isNatural, stepOf } from "../../structure/indent-style.js";
import { linesInLiterals } from "../../structure/literals.js";
import { columns, indentOf, isBlank, Lines } from "../../text/lines.js";
import type { Edit, Step } from "./fit.js";
import type { Pattern } from "./target.js";

/** The indentation of one line, as the hunk has it and as the file has it. */
interface Sample {
  hunk: string;
  file: string;
  isContext: boolean;
}

/** Turns the hunk's indentation into the file's, where it can. */
type Mapping = (indent: string) => string | undefined;

/** The added lines' new indentation. It is not `sure` where the samples allow no one mapping. */
interface Reading {
  indents: string[];
  sure: boolean;
}

const TAB_WIDTHS = [4, 2, 8, 3];
const LINES_AROUND = 50;

/** Rewrites the added lines of `edits`. Answers false where their indentation is only a guess. */
export function reindent({ hunk, target: { lines } }: Pattern, steps: Step[], edits: Edit[]): boolean {
  const samples = steps
    .filter(({ line, differs }) => line.kind !== "add" && !differs && !isBlank(line.text))
    .map(({ line, at }) => ({
      hunk: indentOf(line.text),
      file: indentOf(lines.at(at)),
      isContext: line.kind === "context",
    }));
  const added = edits.flatMap((edit) => edit.added.map(({ text }) => text)).filter((text) => !isBlank(text));
  const written = added.map(indentOf);
  const first = samples.find((sample) => sample.hunk !== sample.file);
  if (!first || added.length === 0 || lostItsPrefix(written, samples)) return true;

  const at = steps[0]?.at ?? 0;
  const fileStep = stepOf(lines.range(Math.max(0, at - LINES_AROUND), at + LINES_AROUND));
  const hunkStep = stepOf(hunk.lines.flatMap(({ kind, text }) => (kind === "remove" ? [] : text)));
  const { indents, sure } = read(added, samples, first, hunkStep, fileStep);
  const isShown = samples.some((sample) => sample.hunk === written[0]);
  if (sure && !isShown && suitsOnlyAsWritten(lines, edits, indents[0] ?? "", fileStep)) return false;

  const isText = inLongStrings(added);
  indentAdded(
    edits,
    indents.map((indent, i) => (isText[i] ? "" : indent)),
  );
  return sure && indents.every((indent, i) => !isText[i] || indent === "");
}

/**
 * A hunk can fit exactly and still be indented wrongly, if it shows no indented line. So this turns its spaces into
 * tabs, where it adds them at the top of a block that the file indents with tabs: `+    go vet` below a Makefile's
 * `test:`. It answers true if it did, since that is a guess. A hunk with numbers is left as it is.
 */
export function retab({ hunk, old, target }: Pattern, edits: Edit[]): boolean {
  const isMeantAsWritten = hunk.newStart !== undefined || target.strict;
  if (isMeantAsWritten || old.length === 0 || edits.length > 1) return false;
  const [edit] = edits;
  const spaces = indentOf(edit?.added[0]?.text ?? "");
  if (!edit || !/^ {2,}$/.test(spaces)) return false;
  const tabs = indentOf(target.lines.at(edit.end));
  if (!/^\t+$/.test(tabs) || old.some(({ text }) => indentOf(text) !== "")) return false;
  const written = edit.added.flatMap(({ text }) => (isBlank(text) ? [] : indentOf(text)));
  const toTabs = (indent: string): string => tabs.repeat(Math.round(columns(indent, spaces.length) / spaces.length));
  indentAdded(edits, written.map(toTabs));
  return true;
}

/** `indents` has one entry for each added line that is not blank. */
function indentAdded(edits: Edit[], indents: string[]): void {
  let next = 0;
  for (const edit of edits) {
    edit.added = edit.added.map((line) =>
      isBlank(line.text) ? line : { ...line, text: indents[next++] + line.text.slice(indentOf(line.text).length) },
    );
  }
}

/** For each line, whether it is at the margin inside a string that an indented line opened. To indent it would change that. */
function inLongStrings(texts: string[]): boolean[] {
  const isAtMargin = texts.map((text) => indentOf(text) === "");
  if (!isAtMargin.includes(true, isAtMargin.indexOf(false))) return [];
  const inStrings = linesInLiterals(new Lines(Buffer.from(texts.join("\n"))), undefined);
  let opener = 0;
  return isAtMargin.map((atMargin, line) => {
    if (inStrings.get(line) !== "string") opener = line;
    return atMargin && !isAtMargin[opener];
  });
}

/**
 * Chooses among the mappings that explain all samples. `first` is the first sample in which the hunk and the file
 * differ.
 */
function read(added: string[], samples: Sample[], first: Sample, hunkStep?: string, fileStep?: string): Reading {
  const written = added.map(indentOf);
  const readingsBy = (mappings: Mapping[]): string[][] =>
    mappings
      .filter((mapping) => samples.every((sample) => mapping(sample.hunk) === sample.file))
      .map((mapping) => written.map(mapping))
      .filter((indents) => indents.every((indent) => indent !== undefined));
  const usesTabs = samples.some((sample) => sample.file.includes("\t"));
  const tabs = (shifted: boolean): Mapping[] =>
    TAB_WIDTHS.flatMap((width) => byColumns(first, width, shifted, usesTabs) ?? []);
  // The simplest kind of shift that explains them is taken, with one reading for each tab width that does.
  const [shifts = []] = [[byPrefix(first)], tabs(false), tabs(true)].map(readingsBy).filter(({ length }) => length > 0);

  // Where every sample has one depth, a hunk in another step looks just like a shifted one.
  const depths = [...samples.map((sample) => sample.hunk), ...written];
  const step = hunkStep ?? smallestStep(depths);
  const stepsDiffer = step && fileStep && step !== fileStep;
  const [stepped] = stepsDiffer ? readingsBy([bySteps(first, step, fileStep)]) : [];
  // The first sample is as many steps deep in the hunk as in the file.
  const scales = first.hunk.length * (fileStep?.length ?? 0) === first.file.length * (step?.length ?? 0);
  const [shifted] = shifts;
  const prefersSteps = hunkStep || scales || !shifted;
  if (stepped && prefersSteps) {
    // Where some lines are right as they are, the others are more likely misquoted than in another step.
    const isPartlyRight = samples.some(({ hunk, file }) => hunk === file && hunk !== "");
    const agrees = shifted ? shifted.join() === stepped.join() : !isPartlyRight;
    const showsItsStep = hunkStep !== undefined && (scales || usesTabs);
    return { indents: stepped, sure: agrees || showsItsStep };
  }
  // Spaces after tabs that no sample has are more likely a miscount than an alignment, but for a comment's star.
  const isRagged = (indent: string, i: number): boolean => /\t $/.test(indent) && !/^\s*\*/.test(added[i] ?? "");
  const mayAlign = samples.some(({ file }) => file.includes("\t ")) || written.join().includes("\t");
  if (!shifted || (shifted.some(isRagged) && !mayAlign)) return { indents: bestGuess(written, samples), sure: false };
  return { indents: shifted, sure: shifts.every((other) => other.join() === shifted.join()) };
}

/**
 * An indented context line written without its prefix reads as one space short.
 * When every sample is so, the hunk may as well be shifted by one: the added lines' own indentation decides.
 */
function lostItsPrefix([indent = ""]: string[], samples: Sample[]): boolean {
  const isShort = (sample: Sample): boolean => sample.isContext && sample.file === ` ${sample.hunk}`;
  if (!samples.every((sample) => sample.hunk === sample.file || isShort(sample))) return false;
  if (!samples.every(isShort)) return true;
  const [asWritten, shifted] = [indent, ` ${indent}`].map((one) => samples.some((sample) => sample.file === one));
  return asWritten === shifted ? indent.length % 2 === 0 : asWritten === true;
}

/**
 * Models also misquote the old lines' indentation, and still write the new ones as the file needs them. A hunk may have
 * `a()` at the margin and `+    c()` below it, for a file in which `a()` is indented by four. The mapping would make
 * that eight, where no block opens.
 */
function suitsOnlyAsWritten(lines: Lines, edits: Edit[], mapped: string, fileStep: string | undefined): boolean {
  for (const edit of edits) {
    const text = edit.added.find((line) => !isBlank(line.text))?.text;
    if (text === undefined) continue;
    return isNatural(lines, edit, text, fileStep) && !isNatural(lines, edit, mapped + text.trimStart(), fileStep);
  }
  return false;
}

/** Adds what the sample lacks in front, or takes off what it has too much. It never mixes tabs and spaces. */
function byPrefix({ hunk, file }: Sample): Mapping {
  if (file.endsWith(hunk)) {
    const prefix = file.slice(0, file.length - hunk.length);
    return (indent) => (mixes(prefix, indent) ? undefined : prefix + indent);
  }
  const prefix = hunk.slice(0, hunk.length - file.length);
  return (indent) => (indent.startsWith(prefix) ? indent.slice(prefix.length) : undefined);
}

const mixes = (prefix: string, indent: string): boolean =>
  prefix.includes("\t") ? indent.startsWith("  ") : indent.includes("\t");

/**
 * Tabs for spaces, or the reverse, with a tab stop every `width` columns. With `shifted`, the lines may have moved
 * sideways too.
 */
function byColumns({ hunk, file }: Sample, width: number, shifted: boolean, usesTabs: boolean): Mapping | undefined {
  const by = columns(file, width) - columns(hunk, width);
  if (by !== 0 && !shifted) return undefined;
  return (indent) => {
    const total = columns(indent, width) + by;
    if (total < 0) return undefined;
    return usesTabs ? "\t".repeat(Math.floor(total / width)) + " ".repeat(total % width) : " ".repeat(total);
  };
}

/** Each of the hunk's steps becomes one of the file's. */
function bySteps({ hunk, file }: Sample, hunkStep: string, fileStep: string): Mapping {
  return (indent) => {
    const steps = (indent.length - hunk.length) / hunkStep.length + file.length / fileStep.length;
    return Number.isInteger(steps) && steps >= 0 ? fileStep.repeat(steps) : undefined;
  };
}

/** A depth that no old line has is kept in proportion to the added line above it. */
function bestGuess(written: string[], samples: Sample[]): string[] {
  let previous: Sample | undefined;
  return written.map((hunk) => {
    const file = byNearest(previous && !samples.some((sample) => sample.hunk === hunk) ? [previous] : samples, hunk);
    previous = { hunk, file, isContext: false };
    return file;
  });
}

/** As the sample nearest in depth is mapped, a removed line's before any other. */
function byNearest(samples: Sample[], indent: string): string {
  const distance = (sample: Sample): number =>
    Math.abs(sample.hunk.length - indent.length) + Number(sample.isContext) / 2;
  const { hunk, file } = samples.reduce((best, sample) => (distance(sample) < distance(best) ? sample : best));
  const by = indent.length - hunk.length;
  if (!file.includes("\t")) return " ".repeat(Math.max(0, file.length + by));
  return "\t".repeat(Math.max(0, file.length + (indent.includes("\t") ? by : Math.round(by / 4))));
}

/** The least by which two of these depths differ. A single space is no step. */
function smallestStep(indents: string[]): string | undefined {
  const sorted = [...new Set(indents)].sort((a, b) => a.length - b.length);
  const steps = sorted.slice(1).map((indent, i) => indent.slice(sorted[i]?.length));
  return steps.filter((step) => step.length > 1 || step === "\t").sort((a, b) => a.length - b.length)[0];
}
