/**
 * Added lines that are likely a mistake: secrets, a tool's own marks, and comments such as "// ... rest unchanged ...",
 * which a model writes in place of code that it meant to keep.
 */

import type { Warning } from "../errors.js";
import { memoize } from "../once.js";
import type { Hunk, HunkLine } from "../patch/model.js";
import { closingTag } from "../patch/read/markers.js";
import { commentWords } from "../structure/openers.js";
import { tryDecode } from "../text/encoding.js";
import { isBlank } from "../text/lines.js";
import { quote } from "../text/phrases.js";
import { secretIn } from "../text/secrets.js";

/** Words between ellipses or brackets, with no comment mark. `...rest` and a bare `...` are code. */
const ASIDE = /^(?:\.{3}|…|[([])[\s.…]*[a-z]+(?: [a-z]+)+[\s.…)\]]*$/i;
const ELIDED = /^[([]?(?:\.{3}|…)|(?:\.{3}|…)[)\]]?$/;
const STANDS_FOR = /\b(?:rest|remain\w*|existing|unchanged|same|previous|original|other|omitted|before)\b|^[.…\s]+$/i;

/** Phrases that need no ellipsis. */
const PHRASES = [
  /^(?:the )?(?:rest|remainder) of (?:the )?\w+$/i,
  /^(?:the )?(?:rest|remainder|existing|previous|original|other|remaining|everything)\b.*\b(?:unchanged|the same|as before|omitted|here)$/i,
  /^(?:\w+ )?(?:unchanged|same as before|omitted for brevity)$/i,
  /^keep (?:the )?existing (?:code|implementation)$/i,
];

/** The added comments that stand in for code which their hunk removes. */
function placeholdersIn(hunks: Hunk[]): HunkLine[] {
  const isSuspect = ({ kind, text }: HunkLine): boolean => kind === "add" && isPlaceholder(text);
  return hunks
    .filter(({ lines }) => lines.some(isSuspect) && lines.some(({ kind, text }) => kind === "remove" && isCode(text)))
    .flatMap(({ lines }) => lines.filter(isSuspect));
}

/** Whether a line holds something that would be lost if a placeholder took its place. */
export const isCode = (text: string): boolean => !isBlank(text) && !isPlaceholder(text);

/** Whether a line only says that code is left out. */
export function isPlaceholder(text: string): boolean {
  const line = text.trim();
  const words = line.length < 3 || line.length > 200 ? undefined : (commentWords(line) ?? ASIDE.exec(line)?.[0]);
  if (words === undefined) return false;
  const phrase = words.replace(/^[([]|[.)\]]$/g, "");
  return (ELIDED.test(words) && STANDS_FOR.test(words)) || PHRASES.some((pattern) => pattern.test(phrase));
}

/** The first line with each kind of secret that the hunks add. */
function secretsIn(hunks: Hunk[]): Map<string, HunkLine> {
  const found = new Map<string, HunkLine>();
  for (const { lines } of hunks) {
    for (const line of lines) {
      const secret = line.kind === "add" && secretIn(line.text);
      if (secret && !found.has(secret)) found.set(secret, line);
    }
  }
  return found;
}

/** What a tool puts in the place of a secret or of the rest of a file, and a model then copies as if it were the text. */
const TOOL_MARK = /\*{3}REDACTED\*{3}|\[Showing lines [\d…][^\]]{0,200}\]/;
const TOOL_TAG = new RegExp(`${closingTag("parameter|invoke|function|function_calls|tool_calls?")}$`);

/** The first mark or closing tag of a tool's that the hunks add. In a file that `has` its opening tag, a tag is the file's own. */
export function toolMarkIn(
  hunks: Hunk[],
  has: (text: string) => boolean,
): { mark: string; line: HunkLine } | undefined {
  const isOld = memoize((mark: string) =>
    hunks.some(({ lines }) => lines.some(({ kind, text }) => kind === "remove" && text.includes(mark))),
  );
  const isOpened = memoize((tag: string) => has(`<${tag.slice(2, -1)}`));
  for (const { lines } of hunks) {
    for (const line of lines) {
      const { kind, text } = line;
      if (kind !== "add") continue;
      const tag = text.endsWith(">") ? TOOL_TAG.exec(text)?.[0] : undefined;
      const mark = tag !== undefined && !isOpened(tag) ? tag : TOOL_MARK.exec(text)?.[0];
      if (mark !== undefined && !isOld(mark)) return { mark, line };
    }
  }
  return undefined;
}

/** An added line that is likely a mistake. */
interface SuspectLine {
  kind: "placeholder" | "secret";
  line: HunkLine;
  /** The rest of a sentence that starts with the file's name. */
  problem: string;
}

/** The placeholders, a tool's marks and the secrets in the lines that hunks add. `result` is the file as they leave it. */
export function suspectLines(hunks: Hunk[], result?: Buffer): SuspectLine[] {
  const found: SuspectLine[] = [];
  const [placeholder] = placeholdersIn(hunks);
  if (placeholder) {
    const problem = `: ${quote(placeholder.text.trim().toWellFormed())} takes the place of removed code, which is then really gone.`;
    found.push({ kind: "placeholder", line: placeholder, problem });
  }
  // Without the whole file, any tag may have been opened.
  const marked = toolMarkIn(hunks, (text) => (result && tryDecode(result, ""))?.bytes.includes(text) ?? true);
  if (marked) {
    const problem = ` gains ${quote(marked.mark.toWellFormed())}, which looks like a tool's own mark, and not like the file's text.`;
    found.push({ kind: "placeholder", line: marked.line, problem });
  }
  for (const [secret, line] of secretsIn(hunks))
    found.push({ kind: "secret", line, problem: ` gains what looks like ${secret}.` });
  return found;
}

/** As `suspectLines`, as warnings. */
export const contentWarnings = (name: string, hunks: Hunk[], result?: Buffer): Warning[] =>
  suspectLines(hunks, result).map(({ kind, problem }) => ({ kind, message: name + problem }));
