/** Which lines define something that their block can have only once, and when two of them define the same thing. */

import type { Lines } from "../text/lines.js";
import type { Blocks } from "./blocks.js";
import { isFunction, isMakefile, LONGEST_OPENER, nameOf, targetOf, unwrapped } from "./openers.js";

/** Ruby's `class Pot` has no brace or colon, and may open a class again. So may C#'s `partial`. */
const TYPE =
  /^\s*(?:(?:export|default|abstract|public|private|protected|internal|static|final|sealed|data|pub(?:\(\w+\))?) )*(?:(class|struct|enum|trait|record|interface|mod) \w+.*[{:]|type \w+.*(?:=|struct|interface) \{)\s*$/;
const CONSTANT = /^\s*(?:export )?const \w+/;
const TEST = /^\s*(?:test|it|describe)[( ]["'`]/;
/** `void save(User user) {`. A call that takes a function has an open bracket, and a field has a colon. */
const TYPED_FUNCTION = /^\s*(?!\s|\w+: )(?:[\w<>[\],*&:]+ +)+[*&]*[\w:]+(?:<[^()]*>)? ?\([^()]*\)[\w ,:<>[\]|]*\{?\s*$/;
/** `save(user): void {`, which only in a class or a shell script is no call. */
const METHOD = /^\s*#?\w+(?:<[^()]*>)?\([^()]*\)(?:: .+)? \{\s*$/;
/** A definition on one line. Without a body, a line only declares or mentions its name. */
const HAS_BODY = /\): \S|\}\s*$/;
const SHELL_SCRIPT = /\.(?:ba|z)?sh$/i;
/** The files whose functions have no overloads, so that a name is enough to go by. One with no ending is a script. */
const NO_OVERLOADS = /\.(?:pyi?|[cm]?[jt]sx?|go|rs|rb|php|lua|c|(?:ba|z)?sh)$|(?:^|\/)[^./]+$/i;

/** Go's `init`, a clause in Elixir, what may be the first line of an overload in TypeScript, and a name that nobody calls. */
const MAY_REPEAT = /^func init\(|^\s*defp? .* do$|function .*\($|def _\(/;
/** The decorators under which one name is meant to come several times. */
const TELLS_APART =
  /overload|dispatch|register|property|setter|getter|deleter|expression|#\[cfg|@(?:given|when|then|step)\b|\.on\(/;
const DIRECTIVE = /^\s*# ?(?:if|ifn?def|else|elif|endif)\b/;

export interface Definition {
  name: string;
  /** Two definitions in one block clash if this is the same: the name, or where there are overloads, the whole line. */
  identity: string;
  isTest?: boolean;
}

/** What a line defines. Where there are overloads, the first line of a wrapped signature cannot tell them apart. */
export const definitionAt = (lines: Lines, line: number, fileName: string): Definition | undefined =>
  definitionIn(NO_OVERLOADS.test(fileName) ? unwrapped(lines, line) : lines.at(line), fileName);

/** What a line defines, by its own looks. */
export function definitionIn(text: string, fileName: string): Definition | undefined {
  if (text.length > LONGEST_OPENER || MAY_REPEAT.test(text)) return undefined;
  const isRule = isMakefile(fileName);
  const name = isRule ? targetOf(text) : nameOf(text);
  if (name === undefined) return undefined;
  if (isRule) return text.includes("::") ? undefined : { name, identity: text.trim() };
  if (TEST.test(text)) return { name, identity: name, isTest: true };
  const type = TYPE.exec(text);
  if (type) return { name, identity: `${type[1] ?? "type"} ${name}` };
  if (!isFunction(text) && ![CONSTANT, TYPED_FUNCTION, METHOD].some((form) => form.test(text))) return undefined;
  if (!NO_OVERLOADS.test(fileName)) return { name, identity: text.trim() };
  const modifiers = text.slice(0, text.lastIndexOf(`${name}(`) + 1).match(/\b(?:get|set|static) /g) ?? [];
  return { name, identity: modifiers.join("") + name };
}

/** Whether two lines with one identity really define one thing twice. */
export function clash(blocks: Blocks, first: number, second: number): boolean {
  const { lines, fileName } = blocks;
  const holder = blocks.around(first).at(-1);
  if (holder !== blocks.around(second).at(-1)) return false;
  const holderText = holder === undefined ? "" : lines.at(holder);
  const isCall = METHOD.test(unwrapped(lines, first)) && !TYPE.test(holderText) && !SHELL_SCRIPT.test(fileName);
  if (![first, second].every((line) => blocks.opens(line) || HAS_BODY.test(lines.at(line)))) return false;
  // A function may well define its own helper anew as it goes, as long tests do.
  if (isCall || isFunction(holderText) || [first, second].some((line) => isToldApart(blocks, line))) return false;
  // The two may be for different systems, and never be compiled together.
  return !lines.range(first, second).some((text) => DIRECTIVE.test(text));
}

function isToldApart(blocks: Blocks, definition: number): boolean {
  for (let line = blocks.decoratorAbove(definition); line !== undefined; line = blocks.decoratorAbove(line)) {
    if (TELLS_APART.test(blocks.lines.at(line))) return true;
  }
  return false;
}
