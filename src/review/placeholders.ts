/** Comments such as "// ... rest unchanged ...", which a model writes in place of code that it meant to keep. */

import type { Hunk, HunkLine } from "../patch/model.js";
import { commentWords } from "../structure/openers.js";
import { isBlank } from "../text/lines.js";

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
export function placeholdersIn(hunks: Hunk[]): string[] {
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
