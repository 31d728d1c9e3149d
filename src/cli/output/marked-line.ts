/** One line of a diff on a terminal, with the words marked in which it differs from its other version. */

import { compareWords, type Stretch } from "../../diff/words.js";
import { plural } from "../../text/phrases.js";
import type { Output, Style } from "./terminal.js";

/** Of a longer line, only the parts around its changes are shown. */
const LONGEST_WHOLE = 1000;
/** How many characters stay at each end of an unchanged stretch, and of a changed one. */
const [MARGIN, CHANGED_MARGIN] = [30, 300];

/** The whole of `text`, with the words that `other` lacks marked. */
export const markWords = (out: Output, text: string, other: string | undefined, ...styles: Style[]): string =>
  stretchesOf(text, other)
    .map((stretch) => out.show(stretch.text, ...stylesOf(stretch, styles)))
    .join("");

/** As `markWords`, but a very long line is shortened. It says how much it leaves out, and marks that if it is changed. */
export function showLine(out: Output, text: string, other: string | undefined, ...styles: Style[]): string {
  if (text.length <= LONGEST_WHOLE) return markWords(out, text, other, ...styles);
  const stretches = stretchesOf(text, other);
  const shown = stretches.map((stretch, i) => {
    const show = (part: string): string => out.show(part, ...stylesOf(stretch, styles));
    const isChanged = stretch.kind !== "same" || (other === undefined && styles.length > 0);
    const margin = isChanged ? CHANGED_MARGIN : MARGIN;
    const head = isChanged || i > 0 || stretches.length === 1 ? margin : 0;
    const tail = isChanged || i < stretches.length - 1 ? margin : 0;
    const hidden = stretch.text.length - head - tail;
    if (hidden < MARGIN) return show(stretch.text);
    const gap = out.show(`[… ${plural(hidden, isChanged ? "changed character" : "character")} …]`, "dim");
    return show(stretch.text.slice(0, head)) + gap + show(stretch.text.slice(head + hidden));
  });
  return shown.join("");
}

const stylesOf = ({ kind }: Stretch, styles: Style[]): Style[] => (kind === "same" ? styles : [...styles, "inverse"]);

/** A CR shows only where it is the difference. An empty stretch is where `other` has words of its own. */
function stretchesOf(text: string, other: string | undefined): Stretch[] {
  const withoutCr = (line: string): string => line.replace(/\r$/, "");
  if (other === undefined) return [{ kind: "same", text: withoutCr(text) }];
  const stretches = other.endsWith("\r") ? compareWords(withoutCr(other), withoutCr(text)) : compareWords(other, text);
  return stretches.map((stretch) => (stretch.kind === "removed" ? { ...stretch, text: "" } : stretch));
}
