/** The `kept` warning. A hunk may have meant to mend the very words in which it misquotes the file. */

import type { Warning } from "../../errors.js";
import { readable } from "../../text/legacy.js";
import { plural, quote } from "../../text/phrases.js";
import { MASK, masked } from "../../text/secrets.js";
import type { DifferingWords } from "../match/fit.js";

const MOST_NAMED = 5;

/** It says nothing of spaces and tabs. */
export function keptWarnings(
  hunk: number,
  name: string,
  words: DifferingWords[],
  encoding: string | undefined,
): Warning[] {
  const visible = words.filter(({ was, text }) => /[^ \t]/.test(was + text));
  const list = (which: "isKept" | "isRepeated", describe: (real: string, quoted: string) => string): string => {
    const phrases = visible.filter((each) => each[which]).map((each) => describe(...namesOf(each, encoding)));
    const distinct = [...new Set(phrases)];
    const more = distinct.length > MOST_NAMED ? `, and ${plural(distinct.length - MOST_NAMED, "more difference")}` : "";
    return distinct.slice(0, MOST_NAMED).join(", ") + more;
  };
  const kept = list("isKept", (real, quoted) => `${real} where the hunk has ${quoted}`);
  const repeated = list("isRepeated", (real, quoted) => `${quoted} where the file had ${real}`);
  if (kept === "" && repeated === "") return [];
  const sentences = [
    `Hunk ${hunk} of ${name} removes a line that differs from the file's.`,
    kept && `The file keeps ${kept}. To change that too, quote the line exactly.`,
    repeated && `Added text was written as it is, with ${repeated}.`,
  ];
  return [{ kind: "kept", message: sentences.filter((each) => each !== "").join(" ") }];
}

/** The file's words and the hunk's. What was masked for the hunk's author stays hidden. */
function namesOf({ was, text, fileLine }: DifferingWords, encoding: string | undefined): [string, string] {
  const isSecret = text !== "" && (was.includes(MASK) || !masked(fileLine).includes(text));
  return [isSecret ? "its secret" : nameOf(readable(text, encoding)), nameOf(readable(was, encoding))];
}

/** A character that is hard to tell from another, or to see at all, gets its number. */
function nameOf(text: string): string {
  if (text === "") return "nothing";
  const [odd, second] = text.match(/[^ -~\t]/gu) ?? [];
  const number = odd && !second ? odd.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0") : undefined;
  return number ? `${quote(text)} (U+${number})` : quote(text);
}
