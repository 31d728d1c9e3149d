/** Finds the syntax errors that an edit makes, and passes over those that were there before. */

import type { TextPair } from "../diff/differences.js";
import type { Warning } from "../errors.js";
import { type Difference, LineMap } from "../text/line-map.js";
import type { Lines } from "../text/lines.js";
import { quote } from "../text/phrases.js";
import { secretIn } from "../text/secrets.js";
import { dataCheckFor } from "./data-files.js";
import { excerptsOf } from "./excerpt.js";
import { type Language, languageOf, type Problem } from "./languages.js";
import { LARGEST_PARSED, type Parsers, problemsIn } from "./parsers.js";

/** Lines and columns count from 1. */
export interface NewError {
  line: number;
  column: number;
  message: string;
  text: string;
}

/** Whether the syntax of a file of this name can be checked. */
export const hasChecker = (name: string): boolean => languageOf(name) !== undefined || dataCheckFor(name) !== undefined;

/** The syntax errors in `after` that `before` did not have. Undefined when the file could not be checked. */
export async function newErrors(
  parsers: Parsers,
  name: string,
  edit: TextPair,
  deadline: number,
): Promise<NewError[] | undefined> {
  if (edit.after.bytes.length > LARGEST_PARSED || performance.now() > deadline) return undefined;
  const language = languageOf(name);
  const excerpts = language && excerptsOf(edit, language);
  if (excerpts) {
    const parses = async (text: string): Promise<boolean> =>
      (await problemsOf(parsers, language, text, deadline))?.length === 0;
    if ((await parses(excerpts.after)) && (await parses(excerpts.before))) return [];
  }
  // An error in an excerpt proves nothing: it may be an old one, or come of a bad cut.
  return newErrorsInWhole(parsers, name, edit, deadline);
}

/** The same as `newErrors`, by parsing all of the file. */
export async function newErrorsInWhole(
  parsers: Parsers,
  name: string,
  edit: TextPair,
  deadline: number,
): Promise<NewError[] | undefined> {
  const { before, after } = edit;
  const language = languageOf(name);
  const check = async ({ bytes }: Lines): Promise<Problem[] | undefined> => {
    if (bytes.length > LARGEST_PARSED || performance.now() > deadline) return undefined;
    const text = bytes.toString();
    if (language) return problemsOf(parsers, language, text, deadline);
    return dataCheckFor(name)?.(text, before.bytes.toString(), name);
  };
  // A parser that overflows its stack has judged nothing.
  const tryCheck = (lines: Lines): Promise<Problem[] | undefined> => check(lines).catch(() => undefined);

  const now = await tryCheck(after);
  if (!now?.length) return now && [];
  const old = await tryCheck(before);
  if (!old) return undefined;
  const { differences } = edit;
  const causes = withoutEchoes(withoutOld(now, old, differences), differences);
  const errors = causes.map((problem) => locate(problem, differences, after));
  // Where an old error swallows the edited lines, the parser never really looked at them.
  const swallowed = now.some((problem) => problem.lastLine > problem.line && differenceIn(problem, differences));
  return errors.length === 0 && swallowed ? undefined : errors;
}

const problemsOf = (
  parsers: Parsers,
  language: Language,
  text: string,
  deadline: number,
): Promise<Problem[] | undefined> => parsers.read(language, text, deadline, (root) => problemsIn(root, text, language));

/** An old error moves with its lines, and a parser recovers from it differently as the text around it changes. */
function withoutOld(now: Problem[], old: Problem[], differences: Difference[]): Problem[] {
  const map = new LineMap(differences);
  const moved = old.map(({ line, lastLine }) => map.rangeOf({ start: line, end: lastLine + 1 }));
  const fresh = now.filter(
    (problem) => !moved.some((each) => each.start <= problem.lastLine && problem.line < each.end),
  );
  return now.length > old.length ? fresh : fresh.filter((problem) => differenceIn(problem, differences));
}

/**
 * A parser that has tripped once goes on to misread sound lines: `(1 + ;` makes the function below it an error too.
 * So after the first problem, only the first in each other run of changed lines counts.
 */
function withoutEchoes(problems: Problem[], differences: Difference[]): Problem[] {
  const blamed = new Set<Difference | undefined>();
  return problems.filter((problem, i) => {
    const difference = differenceIn(problem, differences);
    const isAnother = difference !== undefined && !blamed.has(difference);
    blamed.add(difference);
    return i === 0 || isAnother;
  });
}

const differenceIn = ({ line, lastLine }: Problem, differences: Difference[]): Difference | undefined =>
  differences.find(({ newStart, newEnd }) => newStart <= lastLine && line < Math.max(newEnd, newStart + 1));

/** An error that spans many lines is shown at the first of them that changed. */
function locate(problem: Problem, differences: Difference[], lines: Lines): NewError {
  const first = Math.max(problem.line, differenceIn(problem, differences)?.newStart ?? 0);
  const line = Math.max(0, Math.min(first, lines.count - 1));
  const text = lines.at(line).toWellFormed();
  const column = line === problem.line ? problem.column : Math.max(0, text.search(/\S/));
  return { line: line + 1, column: column + 1, message: problem.message, text };
}

const ERRORS_PER_FILE = 3;

/** The first few, each as `NAME:LINE:COLUMN: MESSAGE`. A line that holds a secret is not quoted. */
export function syntaxWarnings(name: string, errors: NewError[]): Warning[] {
  return errors.slice(0, ERRORS_PER_FILE).map(({ line, column, message, text }) => {
    const shown = secretIn(text) ? "" : ` in ${quote(text.slice(Math.max(0, column - 80)).trim())}`;
    return { kind: "syntax", message: `${name}:${line}:${column}: ${message}${shown}` };
  });
}
