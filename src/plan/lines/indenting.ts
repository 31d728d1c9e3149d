/** Shifts lines by a file's own steps, and turns one file's steps into another's. The inside of a string is left alone. */

import { SurepatchError, type Warning } from "../../errors.js";
import { once } from "../../once.js";
import { languageOf } from "../../review/languages.js";
import { isIndentationStyle, stepOf, usualStepFor } from "../../structure/indent-style.js";
import { linesInLiterals } from "../../structure/literals.js";
import { isMakefile, targetOf } from "../../structure/openers.js";
import { columns, indentOf, isBlank, type Lines, type Range } from "../../text/lines.js";
import { plural } from "../../text/phrases.js";
import { editLabel, type LineEdit, type LineSource, rangeOf } from "./line-edits.js";

const PROSE_FILES = /\.(?:md|markdown|rst|txt)$/i;
/** Where a file indents with spaces, a tab in it stands for this many. */
const TAB_WIDTH = 8;
/** An assignment or a directive in a Makefile. */
const MAKE_STATEMENT =
  /^(?:[\w.-]+ *[:+?!]*=|(?:ifn?eq|ifn?def|else|endif|-?include|export|override|define|endef)\b|#)/;
/** In YAML, the lines under `run: |` are a text. */
const OPENS_TEXT = /[:-] [|>][-+]?$/;

/** A line edit as a caller gives it, with `content` or with `indent`. */
type AskedEdit = Omit<LineEdit, "content"> & { content?: string; indent?: number };

/** Gives each edit that asks for an indent the shifted lines as its content. */
export function withIndentsSpeltOut(
  asked: AskedEdit[],
  { name, numbered }: LineSource,
): { edits: LineEdit[]; warnings: Warning[] } {
  const indenter = new Indenter(name, numbered);
  const edits = asked.map(({ indent, content, ...edit }, i): LineEdit => {
    const label = editLabel(i, name);
    if (content !== undefined && !indent) return { ...edit, content };
    if (content !== undefined) throw badEdit(`${label} has both content and indent.`);
    if (indent === undefined) throw badEdit(`${label} has neither content nor indent.`);
    if (edit.insert_after !== undefined) throw badEdit(`${label} has insert_after and no content.`);
    return { ...edit, content: indenter.shift(rangeOf(edit, numbered.count, label), indent) };
  });
  return { edits, warnings: indenter.warnings };
}

const badEdit = (problem: string): SurepatchError =>
  new SurepatchError(
    "bad_argument",
    problem,
    'An edit is {start_line, end_line, content}, {start_line, end_line, indent} or {insert_after, content}. A content of "" deletes.',
  );

/** The indentation of one file. Nothing is worked out until lines are to be shifted. */
export class Indenter {
  /** One for each range whose shifted lines may be the inside of a string. */
  readonly warnings: Warning[] = [];
  private readonly literals: string | undefined;

  constructor(
    private readonly name: string,
    private readonly lines: Lines,
  ) {
    this.literals = languageOf(name)?.literals;
  }

  /** Where the language is not known, these lines only seem to be in a string. */
  private readonly inLiterals = once(() =>
    PROSE_FILES.test(this.name) ? undefined : linesInLiterals(this.lines, this.literals),
  );

  /** Undefined if no line of code shows it. */
  readonly step = once(() => {
    const isCode = (line: number): boolean => !this.isText(line) && this.inLiterals()?.get(line) !== "comment";
    return stepOf(this.lines.range(0, this.lines.count).filter((_, line) => isCode(line)));
  });

  /** The lines of a range, shifted by `levels`, in the step of the file that they are to stand in if that is only a style. */
  shift(range: Range, levels: number, joining: Indenter = this): string[] {
    const texts = this.lines.range(range.start, range.end);
    if (levels === 0 && joining === this) return texts;
    const fileStep = joining.step() ?? this.step() ?? usualStepFor(joining.name);
    const areStyles = [this, joining].every(({ name, lines }) => isIndentationStyle(name, lines));
    const convert = areStyles ? stepConverter(this.step() ?? fileStep, fileStep) : indentOf;
    const shifted = texts.map((text, i) => {
      const line = range.start + i;
      if (isBlank(text) || this.isText(line)) return text;
      const step = isMakefile(joining.name) ? stepInMakefile(text, fileStep) : fileStep;
      const indent = shiftIndent(convert(text), levels, step);
      if (indent !== undefined) return indent + text.slice(indentOf(text).length);
      throw new SurepatchError(
        "bad_argument",
        `Line ${line + 1} of ${this.name} would go past the margin if it were shifted left by ${plural(-levels, "level")}.`,
        `One level is ${step === "\t" ? "a tab" : plural(step.length, "space")}. Shift by less, or leave that line out of the range.`,
      );
    });
    const doubtful = shifted.findIndex((text, i) => text !== texts[i] && this.mayBeText(range.start + i));
    if (doubtful >= 0) {
      const message = `Line ${range.start + doubtful + 1} of ${this.name} may be inside a heredoc or a string of several lines, whose text the new indentation changes.`;
      this.warnings.push({ kind: "structure", message });
    }
    return shifted;
  }

  private isText(line: number): boolean {
    return this.literals !== undefined && this.mayBeText(line);
  }

  private mayBeText(line: number): boolean {
    return this.inLiterals()?.get(line) === "string";
  }
}

/** A tab is what makes a line a command of a recipe. So a command is shifted by tabs, and make's own lines never are. */
function stepInMakefile(text: string, fileStep: string): string {
  const isOwn = text.startsWith(" ") || MAKE_STATEMENT.test(text) || targetOf(text) !== undefined;
  if (!isOwn) return "\t";
  return fileStep.includes("\t") ? "  " : fileStep;
}

/** Undefined past the margin. Tabs stay in front of the spaces that align a line. */
function shiftIndent(indent: string, levels: number, step: string): string | undefined {
  if (levels === 0) return indent;
  const steps = step.repeat(Math.abs(levels));
  if (step.includes("\t") || !indent.includes("\t")) {
    if (levels > 0) return steps + indent;
    return indent.startsWith(steps) ? indent.slice(steps.length) : undefined;
  }
  const width = columns(indent, TAB_WIDTH) + levels * step.length;
  return width < 0 ? undefined : "\t".repeat(Math.floor(width / TAB_WIDTH)) + " ".repeat(width % TAB_WIDTH);
}

/**
 * Takes lines in order, and gives each one's indentation in another step.
 * A line that is aligned with the one that it carries on, or with a list item's text, keeps its distance from that.
 */
function stepConverter(from: string, to: string): (text: string) => string {
  if (from === to) return indentOf;
  const anyStep = new RegExp(`${from}|\t`, "g");
  const outer: { text: string; indent: string; converted: string; isText: boolean }[] = [];
  return (text) => {
    const indent = indentOf(text);
    outer.length = outer.findLastIndex((line) => line.indent !== indent && indent.startsWith(line.indent)) + 1;
    const parent = outer.at(-1);
    const added = indent.slice(parent?.indent.length);
    const isAligned =
      parent && (![from, from + from].includes(added) || parent.text.startsWith("- ", parent.indent.length));
    const step = parent?.isText ? added : added.replace(isAligned ? /\t/g : anyStep, to);
    const converted = (parent?.converted ?? "") + step;
    outer.push({
      text,
      indent,
      converted,
      isText: parent !== undefined && (parent.isText || OPENS_TEXT.test(parent.text)),
    });
    return converted;
  };
}
