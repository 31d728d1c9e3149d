/** Finds the syntax errors that an edit makes, and passes over those that were there before. */

import { createRequire } from "node:module";
import type { TextPair } from "../diff/differences.js";
import { parseJson } from "../text/json.js";
import { type Difference, LineMap } from "../text/line-map.js";
import type { Lines } from "../text/lines.js";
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
export const hasChecker = (name: string): boolean =>
  languageOf(name) !== undefined || JSON_FILES.test(name) || YAML_FILES.test(name);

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
    return JSON_FILES.test(name) ? jsonProblems(name, text, before.bytes.toString()) : yamlProblems(text);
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

/** The data files whose syntax is checked. Their checks answer undefined for a text that they cannot judge. */
export const JSON_FILES = /\.(?:jsonc?|ipynb|webmanifest)$|(?:^|\/)\.(?:babelrc|swcrc)$/i;
export const YAML_FILES = /\.ya?ml$/i;

/** Their readers take neither comments nor trailing commas. */
const STRICT_JSON = /(?:^|\/)(?:package|package-lock|composer)\.json$|\.ipynb$/;
/** Their readers take both. Other files may have comments, and trailing commas if they were never plain JSON. */
const LENIENT_JSON =
  /\.jsonc$|(?:^|\/)(?:\.[\w.-]+rc(?:\.json)?$|\.vscode\/|[tj]sconfig|\.?devcontainer|deno\.|turbo\.|settings\.)/;
const TEMPLATE = /(?<!\$)\{\{|\{%|<%/;
const LARGEST_YAML = 256 * 1024;
/** The search for duplicate keys is quadratic. */
const LARGEST_YAML_FOR_DUPLICATES = 32 * 1024;

/** `original` is the text before the edit, which shows whether the file was ever plain JSON. */
function jsonProblems(name: string, text: string, original: string): Problem[] | undefined {
  if (isPlainJson(text)) return [];
  const { parse, printParseErrorCode }: typeof import("jsonc-parser") = createRequire(import.meta.url)("jsonc-parser");
  const strict = STRICT_JSON.test(name);
  const errors: import("jsonc-parser").ParseError[] = [];
  parse(text, errors, {
    allowEmptyContent: true,
    disallowComments: strict,
    allowTrailingComma: !strict && (LENIENT_JSON.test(name) || !isPlainJson(original)),
  });
  const describe = (code: string): string => code.replace(/\B[A-Z]/g, " $&").toLowerCase();
  return errors.slice(0, 50).map(({ offset, error }) => problemAt(text, offset, describe(printParseErrorCode(error))));
}

function yamlProblems(text: string): Problem[] | undefined {
  if (text.length > LARGEST_YAML) return undefined;
  const { parseAllDocuments }: typeof import("yaml") = createRequire(import.meta.url)("yaml");
  const options = {
    prettyErrors: false,
    logLevel: "error",
    uniqueKeys: text.length <= LARGEST_YAML_FOR_DUPLICATES,
  } as const;
  const errors = parseAllDocuments(text, options).flatMap((document) => document.errors);
  if (errors.length > 0 && TEMPLATE.test(text)) return undefined;
  return errors.slice(0, 50).map(({ pos, message }) => problemAt(text, pos[0], message));
}

const isPlainJson = (text: string): boolean => parseJson(text) !== undefined;

function problemAt(text: string, offset: number, message: string): Problem {
  const lines = text.slice(0, Math.min(offset, text.trimEnd().length)).split("\n");
  return { line: lines.length - 1, column: lines.at(-1)?.length ?? 0, lastLine: lines.length - 1, message };
}
