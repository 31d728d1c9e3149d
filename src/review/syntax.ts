import { type Difference, findDifferences } from "../diff/differences.js";
import { type Decoded, linesOf } from "../text/encoding.js";
import { type Lines, withoutBom } from "../text/lines.js";
import { JSON_FILES, jsonProblems, YAML_FILES, yamlProblems } from "./data.js";
import { languageOf, type Problem } from "./languages.js";
import { LARGEST_PARSED, type Parsers, problemsIn } from "./parsers.js";
import { indentationProblems } from "./python.js";

/** For one plan, however many files it has. */
export const SYNTAX_BUDGET_MS = 3000;

/** Lines and columns count from 1. */
export interface NewError {
  line: number;
  column: number;
  message: string;
  text: string;
}

export const hasChecker = (name: string): boolean =>
  languageOf(name) !== undefined || JSON_FILES.test(name) || YAML_FILES.test(name);

/** The syntax errors in `after` that `before` did not have. Undefined when the file could not be checked. */
export async function newErrors(
  parsers: Parsers,
  name: string,
  texts: { before: Decoded; after: Decoded },
  deadline: number,
): Promise<NewError[] | undefined> {
  const stringOf = (file: Decoded): string => withoutBom(file.bytes.toString());
  const check = async (file: Decoded): Promise<Problem[] | undefined> => {
    if (file.bytes.length > LARGEST_PARSED || performance.now() > deadline) return undefined;
    const text = stringOf(file);
    const language = languageOf(name);
    if (!language) return JSON_FILES.test(name) ? jsonProblems(name, text, stringOf(texts.before)) : yamlProblems(text);
    const problems = await parsers.read(language, text, deadline, problemsIn);
    return language.grammar === "python" && problems?.length === 0 ? indentationProblems(text) : problems;
  };
  // A parser that overflows its stack or its memory has judged nothing.
  const tryCheck = (file: Decoded): Promise<Problem[] | undefined> => check(file).catch(() => undefined);

  const now = await tryCheck(texts.after);
  if (!now?.length) return now && [];
  const old = await tryCheck(texts.before);
  if (!old) return undefined;
  const lines = linesOf(texts.after);
  const changes = findDifferences(linesOf(texts.before), lines);
  const errors = withoutOld(now, old, changes).map((problem) => locate(problem, changes, lines));
  // Where an old error swallows the edited lines, the parser never really looked at them.
  const swallowed = now.some((problem) => problem.lastLine > problem.line && changeIn(problem, changes));
  return errors.length === 0 && swallowed ? undefined : errors;
}

/** An old error moves with its lines, and a parser recovers from it differently as the text around it changes. */
function withoutOld(now: Problem[], old: Problem[], changes: Difference[]): Problem[] {
  const moved = old.map(({ line, lastLine }) => ({
    line: follow(line, changes)[0],
    lastLine: follow(lastLine, changes)[1],
  }));
  const fresh = now.filter(
    (problem) => !moved.some((each) => each.line <= problem.lastLine && problem.line <= each.lastLine),
  );
  return now.length > old.length ? fresh : fresh.filter((problem) => changeIn(problem, changes));
}

/** The first and last new line that an old line may have become. */
function follow(line: number, changes: Difference[]): [number, number] {
  const change = changes.findLast(({ oldStart }) => oldStart <= line);
  if (change && line < change.oldEnd) return [change.newStart, change.newEnd - 1];
  const shifted = line + (change ? change.newEnd - change.oldEnd : 0);
  return [shifted, shifted];
}

const changeIn = ({ line, lastLine }: Problem, changes: Difference[]): Difference | undefined =>
  changes.find(({ newStart, newEnd }) => newStart <= lastLine && line < Math.max(newEnd, newStart + 1));

/** An error that spans many lines is shown at the first of them that changed. */
function locate(problem: Problem, changes: Difference[], lines: Lines): NewError {
  const first = Math.max(problem.line, changeIn(problem, changes)?.newStart ?? 0);
  const line = Math.max(0, Math.min(first, lines.count - 1));
  const text = lines.at(line).toWellFormed();
  const column = line === problem.line ? problem.column : Math.max(0, text.search(/\S/));
  return { line: line + 1, column: column + 1, message: problem.message, text };
}
