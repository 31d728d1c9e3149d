/** A refusal: what went wrong, each hunk that failed beside the file's real lines, and what to do next. */

import { compareWords, marksOf } from "../diff/words.js";
import { formatPatch } from "../patch/format.js";
import type { Hunk } from "../patch/model.js";
import type { HunkReport } from "../place/explain/hunk-report.js";
import type { Range } from "../text/lines.js";
import { clip } from "../text/phrases.js";
import { LONGEST_LINE, marked } from "./highlighted-file.js";
import { counted, type Html, type HtmlPart, html, showPath } from "./html.js";

/** Why a call was refused, and the parts of its patch that failed. */
export interface Refusal {
  error: string;
  hint: string;
  parts: RefusedPart[];
}

/** One hunk with its report, or all the hunks of a file that failed as a whole. */
export interface RefusedPart {
  path: string;
  hunks: Hunk[];
  report?: HunkReport;
  reason?: string;
}

const [MOST_PARTS, MOST_LINES] = [100, 500];

export const showError = ({ error }: Refusal): Html =>
  html`<section class="refusal"><h2>Why it was refused</h2><p>${error}</p></section>`;

export const showHint = ({ hint }: Refusal): Html =>
  html`<section class="hint"><h2>What to do next</h2><p>${hint}</p></section>`;

/** A card for each part that failed. */
export function showRefusedParts({ parts }: Refusal): HtmlPart[] {
  return [parts.slice(0, MOST_PARTS).map(showPart), leftOut(parts.length - MOST_PARTS, "more failure")];
}

const leftOut = (count: number, noun: string): HtmlPart =>
  count > 0 && html`<p class="remark cut">Left out for size: ${counted(count, noun)}.</p>`;

function showPart({ path, hunks, report, reason }: RefusedPart): Html {
  const fact = report && html`<span class="fact">hunk ${report.hunk}: ${report.status.replaceAll("_", " ")}</span>`;
  return html`<details class="file one-sided refused" open><summary><h2>${showPath(path)}</h2>${fact}</summary>
${reason && html`<p class="reason">${reason}</p>`}<div class="sides">${showHunks(hunks, report)}${report && [showNearest(report), showPlaces(report)]}</div></details>\n`;
}

const showSide = (heading: HtmlPart, rows: HtmlPart): Html =>
  html`<div><h3>${heading}</h3><div class="lines"><div class="rows">${rows}</div></div></div>`;

/** The hunks as the patch has them, with the words that the file lacks marked. */
function showHunks(hunks: Hunk[], report: HunkReport | undefined): HtmlPart {
  const { expected, found = "" } = report?.difference ?? {};
  const lines = formatPatch({ files: [{ operation: "modify", hunks }] })
    .split(/\r?\n/)
    .slice(0, -1);
  const rows = lines.slice(0, MOST_LINES).map((line) => {
    const [sign, text] = [line.charAt(0), clip(line.slice(1), LONGEST_LINE)];
    if (sign === "+") return html`<ins class="new">${text}</ins>\n`;
    if (sign === "@" || sign === "\\") return html`<p class="gap">${line}</p>\n`;
    const code = marked(text, text === expected ? wordsOnlyIn(text, found) : []);
    return sign === "-" ? html`<del class="old">${code}</del>\n` : html`<div class="new">${code}</div>\n`;
  });
  return hunks.length > 0 && showSide("The patch has", [rows, leftOut(lines.length - MOST_LINES, "more line")]);
}

/** The places that an ambiguous hunk could mean, each with the function or section that it is in. */
function showPlaces({ places = [] }: HunkReport): HtmlPart {
  const rows = places.map(
    ({ line, within }) => html`<div class="new" data-new="${line}">${within && `in ${within}`}</div>\n`,
  );
  return rows.length > 0 && showSide("It could mean these lines", rows);
}

/** The file's lines where the hunk comes closest. */
function showNearest({ nearest, difference }: HunkReport): HtmlPart {
  if (!nearest) return undefined;
  const rows = nearest.text.split("\n").map((text, i) => {
    const number = nearest.line + i;
    const differs = number === difference?.line && difference.found !== undefined;
    const code = marked(text, differs ? wordsOnlyIn(text, difference.expected ?? "") : []);
    return html`<div class="new${differs && " differs"}" data-new="${number}">${code}</div>\n`;
  });
  return showSide(["The file has", nearest.within && html`, in <bdi>${nearest.within}</bdi>`], rows);
}

const wordsOnlyIn = (text: string, other: string): Range[] => marksOf(compareWords(text, other), "removed");
