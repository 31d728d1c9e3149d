/** Whether a hunk would define a function, a class or a test a second time, as a patch that is sent again after an edit does. */

import { isDecorator, isFunction, isMakefile, LONGEST_OPENER, targetOf } from "../../structure/openers.js";
import { indentOf, isBlank } from "../../text/lines.js";
import type { Fit } from "../match/fit.js";
import type { Target } from "../match/target.js";
import type { Findings } from "./findings.js";

/** Ruby's `class Pot` has no brace or colon, and may open a class again. So may C#'s `partial`. */
const TYPE =
  /^\s*(?:(?:export|default|abstract|public|private|protected|internal|static|final|sealed|data|pub(?:\(\w+\))?) )*(?:(?:class|struct|enum|trait|record|interface|mod) \w+.*[{:]|type \w+.*(?:=|struct|interface) \{)\s*$/;
const CONSTANT = /^\s*(?:export )?const \w+/;
const TEST = /^\s*(?:test|it|describe)[( ]["'`]/;
/** `void save(User user) {`, or in a class `save(user): void {`. A call that takes a function has an open bracket. */
const TYPED_FUNCTION = /^\s*(?:[\w<>[\],*&:]+ +)+[*&]*[\w:]+ ?\([^()]*\)[\w ,:<>[\]|]*\{?\s*$/;
const METHOD = /^\s*#?\w+\([^()]*\)(?:: .+)? \{\s*$/;
/** Where functions have no overloads, so that a name is enough to go by. */
const NO_OVERLOADS = /\.(?:pyi?|[cm]?[jt]sx?|go|rs|rb|php|lua)$/i;
const SHELL_SCRIPT = /\.(?:ba|z)?sh$/i;

/** Go's `init`, a clause in Elixir, what may be the first line of an overload in TypeScript, and a name that nobody calls. */
const MAY_REPEAT = /^func init\(|^\s*defp? .* do$|function .*\($|def _\(/;
/** The decorators under which one name is meant to come several times. */
const TELLS_APART =
  /overload|dispatch|register|property|setter|getter|deleter|expression|#\[cfg|@(?:given|when|then|step)\b|\.on\(/;
const DIRECTIVE = /^\s*# ?(?:if|ifn?def|else|elif|endif)\b/;
const MOST_DECORATORS = 5;

/** The line that already defines what the hunk adds, in the same block, and which the patch leaves there. */
export function definedAlready(findings: Findings, { edits }: Fit): number | undefined {
  const { target } = findings.pattern;
  const texts = edits.flatMap(({ added }) => added.map(({ text }) => text));
  if (texts.some((text) => DIRECTIVE.test(text))) return undefined;
  // A line that is further out may open another block, and part the two.
  const outermost = texts.reduce(
    (least, text) => (isBlank(text) ? least : Math.min(least, indentOf(text).length)),
    Infinity,
  );
  for (const { start, added } of edits) {
    const textAt = (i: number): string => (i < 0 ? lineOf(target, start + i) : (added[i]?.text ?? ""));
    for (const [i, { text }] of added.entries()) {
      if (indentOf(text).length !== outermost || !isDefinition(target, text, start) || isToldApart(textAt, i)) continue;
      const found = namesakeOf(findings, text, start);
      if (found !== undefined) return found;
    }
  }
  return undefined;
}

/** Whether a line that is put in above `at` starts something that a block can have only once. */
function isDefinition(target: Target, text: string, at: number): boolean {
  if (text.length > LONGEST_OPENER || MAY_REPEAT.test(text)) return false;
  if (isFunction(text) || [TYPE, CONSTANT, TEST, TYPED_FUNCTION].some((form) => form.test(text))) return true;
  if (isMakefile(target.name)) return targetOf(text) !== undefined && !text.includes("::");
  if (!METHOD.test(text)) return false;
  return SHELL_SCRIPT.test(target.name) || TYPE.test(lineOf(target, target.blocks.aroundNew(at, text).at(-1) ?? -1));
}

function namesakeOf(
  { pattern: { target, hasContext }, headings }: Findings,
  opener: string,
  at: number,
): number | undefined {
  const { blocks, index, lines, effort } = target;
  const name = blocks.nameOf(opener);
  if (name === undefined) return undefined;
  // Without context, the hunk may be meant to replace the function, and so have another signature.
  const goesByName = isFunction(opener)
    ? !hasContext || NO_OVERLOADS.test(target.name)
    : TYPE.test(opener) || TEST.test(opener);
  const alike = goesByName ? headings.lines.defining(name) : index.linesWith(index.idOf(opener));
  effort.spend(10 * alike.length);
  const holder = blocks.aroundNew(at, opener).at(-1);
  // A function may well define its own helper anew as it goes, as long tests do.
  if (isFunction(lineOf(target, holder ?? -1))) return undefined;
  const isNamesake = (line: number): boolean =>
    blocks.around(line).at(-1) === holder &&
    blocks.nameOf(lines.at(line)) === name &&
    isDefinition(target, lines.at(line), line) &&
    !target.removes(line) &&
    !isToldApart((i) => lineOf(target, i), line);
  const found = alike.find(isNamesake);
  return found === undefined || hasDirectiveBetween(target, found, at) ? undefined : found;
}

function isToldApart(textAt: (line: number) => string, line: number): boolean {
  for (let above = line - 1; above >= line - MOST_DECORATORS && isDecorator(textAt(above)); above--) {
    if (TELLS_APART.test(textAt(above))) return true;
  }
  return false;
}

/** The two may be for different systems, and never be compiled together. */
function hasDirectiveBetween({ lines, effort }: Target, one: number, other: number): boolean {
  effort.spend(10 * Math.abs(one - other));
  return lines.range(Math.min(one, other), Math.max(one, other)).some((text) => DIRECTIVE.test(text));
}

const lineOf = ({ lines }: Target, line: number): string => (line < 0 ? "" : lines.at(line));
