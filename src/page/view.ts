/** The view that the page and the app share: a heading, the warnings and changes, the list of files, and a card for each. */

import type { ComparedFile, Comparison } from "../compare/comparison.js";
import type { Budget } from "./budget.js";
import { Changes, type CommandPlace, showPeriod } from "./changes.js";
import { type FileView, showCounts, showFile } from "./file.js";
import { counted, grouped, type Html, type HtmlPart, html, showPath } from "./html.js";
import { type Refusal, showError, showHint, showRefusedParts } from "./refusal.js";
import { type LineWarning, showWarning, warningsIn } from "./warnings.js";

type Layout = "split" | "unified";

const MOST_WARNINGS = 100;

/** A warning that the files' contents do not show, such as a guess. It may be at a line of the new version. */
export interface CallWarning extends Omit<LineWarning, "line"> {
  at?: { file: ComparedFile; line: number };
}

/** What a view tells of the call that it shows, beside the files. */
export interface CallNotes {
  warnings?: CallWarning[];
  /** The files, if there are any, are then those of an offer. */
  refusal?: Refusal;
  commandPlace?: CommandPlace;
}

/** Renders a comparison, as far as the budget goes. */
export async function viewOf(
  comparison: Comparison,
  { warnings: callWarnings = [], refusal, commandPlace }: CallNotes,
  budget: Budget,
  layout: Layout,
): Promise<Html> {
  const { skipped = [], ignoresWhitespace } = comparison;
  const changes = comparison.changes && new Changes(comparison.changes, commandPlace);
  const files: FileView[] = [];
  for (const file of comparison.files.slice(0, budget.files)) {
    const placed = callWarnings.flatMap(({ at, ...warning }) =>
      at?.file === file ? { ...warning, line: at.line } : [],
    );
    const inFile = [...placed, ...(await warningsIn(file))];
    const id = `file-${files.length + 1}`;
    changes?.link(file.steps, id);
    files.push(await showFile(file, { id, warnings: inFile, comparison, budget, changes }));
  }
  const warnings = [
    ...callWarnings.filter(({ at }) => !at).map(showWarning),
    ...files.flatMap((file) => file.warnings),
  ];
  const isEmpty = files.length + skipped.length === 0;
  // The hint of an offer speaks of the diff above it.
  const hint = refusal && showHint(refusal);
  return html`${showHeader(comparison, files, layout)}
<div class="columns"><div class="overview">${[
    refusal && showError(refusal),
    isEmpty && hint,
    showPanel("warnings", counted(warnings.length, "warning"), warnings, MOST_WARNINGS),
    changes?.show(),
    ignoresWhitespace && html`<p class="remark cut">Changes of whitespace alone are hidden.</p>`,
    showWhatIsCut(files, comparison.files.length),
    await showUnchecked(comparison.files.slice(0, budget.files)),
  ]}</div>
${files.length > 1 && showList(files)}<main>
${refusal && showRefusedParts(refusal)}
${files.map(({ card }) => card)}
${showPanel("skipped", "These differ too, but are binary, links or too large", skipped.map(showPath), budget.files)}
${isEmpty && !refusal && html`<p class="remark">There is no difference.</p>`}${!isEmpty && hint}
</main></div>`;
}

/** The heading, with the choices of layout and whitespace. Their inputs come first, so the stylesheet sees them from all that follows. */
function showHeader(comparison: Comparison, files: FileView[], layout: Layout): Html {
  const { title, changes, skipped = [] } = comparison;
  const subtitle = changes ? showPeriod(changes) : comparison.subtitle;
  const count = comparison.files.length + skipped.length;
  const total = (side: "added" | "removed"): number => files.reduce((sum, file) => sum + file[side], 0);
  const size = count > 0 && html`<b>${counted(count, "file")}</b> ${showCounts(total("added"), total("removed"))}`;
  const choice = (id: Layout): Html =>
    html`<input type="radio" name="layout" id="${id}"${id === layout && html` checked`}>`;
  const hasSwitch = files.some(({ isRespaced }) => isRespaced);
  const labels = [
    hasSwitch && html`<label for="whitespace">Hide whitespace</label>`,
    count > 0 &&
      html`<div class="layouts"><label for="unified">Unified</label><label for="split">Side by side</label></div>`,
  ];
  return html`${hasSwitch && html`<input type="checkbox" id="whitespace">`}${choice("unified")}${choice("split")}<header>
<div><h1>${title}</h1>
<p>${size}${subtitle && html` <span>${subtitle}</span>`}</p></div>
${labels}
</header>`;
}

const showList = (files: FileView[]): Html =>
  html`<nav aria-label="Files"><details open><summary>Files</summary>
<input type="search" placeholder="Filter files and symbols" aria-label="Filter files and symbols">
<p id="no-match" role="status" hidden>No match.</p>
<ul>${files.map(({ entry }) => entry)}</ul></details></nav>`;

function showPanel(kind: string, heading: string, items: Html[], most: number): HtmlPart {
  const shown = items.slice(0, most).map((item) => html`<li>${item}</li>`);
  const more = items.length > most && html`<li>and ${grouped(items.length - most)} more</li>`;
  return items.length > 0 && html`<section class="${kind}"><h2>${heading}</h2><ul>${shown}${more}</ul></section>`;
}

function showWhatIsCut(files: FileView[], count: number): HtmlPart {
  const cut = files.filter(({ isCut }) => isCut).length;
  const sentences = [
    cut > 0 && ` Lines are left out of ${counted(cut, "file")}.`,
    count > files.length && ` Only the first ${counted(files.length, "file")} are listed and counted.`,
  ];
  return sentences.some(Boolean) && html`<p class="remark cut">This change is too large to show whole.${sentences}</p>`;
}

/** No warning may mean that nobody looked. */
async function showUnchecked(files: ComparedFile[]): Promise<HtmlPart> {
  const names: string[] = [];
  for (const file of files) {
    if (!(await file.syntaxErrors())) names.push(file.path);
  }
  const list = names.map((name, i) => [i > 0 && ", ", showPath(name)]);
  const summary = `Syntax was not checked in ${counted(names.length, "file")}`;
  return names.length > 0 && html`<details class="unchecked"><summary>${summary}</summary><p>${list}</p></details>`;
}
