/**
 * Added lines that are likely a mistake: secrets, a tool's own marks, and comments such as "// ... rest unchanged ...",
 * which a model writes in place of code that it meant to keep.
 */

import type { Warning } from "../errors.js";
import { memoize } from "../once.js";
import type { Hunk, HunkLine } from "../patch/model.js";
import { closingTag } from "../patch/read/markers.js";
import { commentWords } from "../structure/openers.js";
import { isBlank } from "../text/lines.js";
import { quote } from "../text/phrases.js";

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
function placeholdersIn(hunks: Hunk[]): string[] {
  const isSuspect = ({ kind, text }: HunkLine): boolean => kind === "add" && isPlaceholder(text);
  return hunks
    .filter(({ lines }) => lines.some(isSuspect) && lines.some(({ kind, text }) => kind === "remove" && isCode(text)))
    .flatMap(({ lines }) => lines.filter(isSuspect).map(({ text }) => text.trim()));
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

const TOKENS = [
  /\b(?:AKIA|ASIA)[0-9A-Z]{16}\b/,
  /\b(?:gh[pousr]_|github_pat_|glpat-|npm_|hf_)[\w-]{20}/,
  /\bxox[abprs]-[\w-]{10}/,
  /\b(?:sk-(?=[\w-]{0,60}\d)|[sr]k_live_)[\w-]{20}/,
  /\bAIza[\w-]{35}/,
  /\beyJ[\w-]{10,500}\.eyJ[\w-]{10,2000}\.[\w-]{10}/,
  /\bBearer (?=[\w.~+/-]{0,60}\d)[\w.~+/-]{24}/,
];
const FORMATS: [string, RegExp][] = [
  ["a private key", /-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----/],
  ["a token", new RegExp(TOKENS.map((token) => token.source).join("|"))],
];

const SHORTEST = 11;
const IN_URL = /:\/\/[^\s:/@]{1,100}:([^\s@/]{4,100})@/;
const ASSIGNED =
  /(passw(?:or)?d|passphrase|secret(?:[_-]?(?:access[_-]?)?key)?|api[_-]?key|token)["']?\s{0,4}(?::=|=>|[:=])\s{0,4}(?:["']([^"'\s]{6,200})["']|([^\s"'(),;.[\]]{6,200})$)/i;
/** References and stand-ins, which give nothing away. */
const HARMLESS = /^[$<{%]|^(.)\1+$|example|placeholder|change[_-]?me|your[_-]|redacted|^(?:password|secret)$/i;

/** The kinds of secret that the hunks add. */
function secretsIn(hunks: Hunk[]): string[] {
  const kinds = new Set<string>();
  for (const { lines } of hunks) {
    for (const { kind, text } of lines) {
      const secret = kind === "add" && secretIn(text);
      if (secret) kinds.add(secret);
    }
  }
  return [...kinds];
}

/** The kind of secret that a line seems to hold, as in "a token". */
export function secretIn(line: string): string | undefined {
  if (line.length < SHORTEST) return undefined;
  const known = FORMATS.find(([, format]) => format.test(line));
  if (known) return known[0];
  const inUrl = IN_URL.exec(line)?.[1];
  if (inUrl && !HARMLESS.test(inUrl)) return "a password";

  const [, name = "", quoted, bare] = ASSIGNED.exec(line) ?? [];
  const value = quoted ?? bare;
  if (value === undefined || HARMLESS.test(value)) return undefined;
  // Without quotes, or for a "token", a plain word is more likely a name in the program than a secret.
  const looksRandom = /\d/.test(value) && /[a-z]/i.test(value);
  if (/^pass/i.test(name)) return quoted || looksRandom ? "a password" : undefined;
  return looksRandom && value.length >= 12 ? "a token" : undefined;
}

/** What a tool puts in the place of a secret or of the rest of a file, and a model then copies as if it were the text. */
const TOOL_MARK = /\*{3}REDACTED\*{3}|\[Showing lines [\d…][^\]]{0,200}\]/;
const TOOL_TAG = new RegExp(`${closingTag("parameter|invoke|function|function_calls|tool_calls?")}$`);

/** The first mark or closing tag of a tool's that the hunks add. In a file that `has` its opening tag, a tag is the file's own. */
function toolMarkIn(hunks: Hunk[], has: (text: string) => boolean): string | undefined {
  const isOld = memoize((mark: string) =>
    hunks.some(({ lines }) => lines.some(({ kind, text }) => kind !== "add" && text.includes(mark))),
  );
  const isOpened = memoize((tag: string) => has(`<${tag.slice(2, -1)}`));
  for (const { lines } of hunks) {
    for (const { kind, text } of lines) {
      if (kind !== "add") continue;
      const tag = text.endsWith(">") ? TOOL_TAG.exec(text)?.[0] : undefined;
      const mark = tag !== undefined && !isOpened(tag) ? tag : TOOL_MARK.exec(text)?.[0];
      if (mark !== undefined && !isOld(mark)) return mark;
    }
  }
  return undefined;
}

/** Warns of placeholders, a tool's marks and secrets in the lines that hunks add. `result` is the file as they leave it. */
export function contentWarnings(name: string, hunks: Hunk[], result?: Buffer): Warning[] {
  const warnings: Warning[] = [];
  const [placeholder] = placeholdersIn(hunks);
  if (placeholder !== undefined) {
    const message = `${name}: ${quote(placeholder.toWellFormed())} takes the place of removed code, which is then really gone.`;
    warnings.push({ kind: "placeholder", message });
  }
  // Without the whole file, any tag may have been opened.
  const mark = toolMarkIn(hunks, (text) => result?.includes(text) ?? true);
  if (mark !== undefined) {
    const message = `${name} gains ${quote(mark.toWellFormed())}, which looks like a tool's own mark, and not like the file's text.`;
    warnings.push({ kind: "placeholder", message });
  }
  for (const secret of secretsIn(hunks))
    warnings.push({ kind: "secret", message: `${name} gains what looks like ${secret}.` });
  return warnings;
}
