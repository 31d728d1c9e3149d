/** Fits a row of cells into the width of a terminal. */

import { escapeControls, type Output, type Style } from "./terminal.js";

export type Cell = [text: string, ...styles: Style[]];

/** As many cells as the terminal has room for. A yellow one is an id, which is always shown whole. */
export function fitRow(out: Output, cells: Cell[]): string {
  const shown: string[] = [];
  let columnsLeft = out.columns;
  for (const [given, ...styles] of cells.filter(([text]) => text !== "")) {
    const text = escapeControls(given.replace(/[\t\r\n]+/g, " "));
    const fitted = styles.includes("yellow") ? text : truncate(text, columnsLeft);
    if (fitted !== "") shown.push(out.show(fitted, ...styles));
    if (fitted !== text) break;
    columnsLeft -= widthOf(text) + 1;
  }
  return shown.join(" ");
}

/** Scripts from U+1100 on, but for punctuation, count as wide. That errs on the side of a row that fits. */
export function widthOf(text: string): number {
  const visible = text.replace(/\p{Mn}/gu, "");
  return [...visible].length + (visible.match(/[\u1100-\u1dff\u2300-\u{10ffff}]/gu)?.length ?? 0);
}

/** Cuts text to a width, with an ellipsis. No number and no id is cut in two, since the half would pass for a whole. */
export function truncate(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let kept = "";
  for (const [unit] of text.matchAll(/\b[0-9a-z]{12}\b(?<=\d\w*)|[+-]?\d+|./gsu)) {
    if (widthOf(kept + unit) >= width) break;
    kept += unit;
  }
  return width > 0 ? `${kept.trimEnd()}…` : "";
}
