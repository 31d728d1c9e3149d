/**
 * The two documents, a page that holds its view and an app that is sent one for each call, and that view: a heading, the
 * list of files, the warnings, and a card for each file. Neither loads anything.
 */

import { hash } from "node:crypto";
import type { ComparedFile, Comparison } from "../compare/comparison.js";
import { badgesOf, type HistoryEntry, shortFileList } from "../compare/history-entry.js";
import { minuteOf } from "../text/phrases.js";
import appScript from "./browser/app.js?raw";
import controlsScript from "./browser/controls.js?raw";
import style from "./browser/style.css?raw";
import { appBudget, type Budget, pageBudget } from "./budget.js";
import { type FileView, showCounts, showFile, showPath } from "./file.js";
import { counted, grouped, Html, type HtmlPart, html, withoutTags } from "./html.js";
import { type Refusal, showError, showHint, showRefusedParts } from "./refusal.js";
import { type LineWarning, showWarning, warningsIn } from "./warnings.js";

/** A whole HTML page, which needs no other file. */
export async function pageOf(comparison: Comparison, call: CallNotes = {}): Promise<string> {
  const body = html`${await viewOf(comparison, call, pageBudget(), "split")}
<footer><span id="keys"><kbd>j</kbd> <kbd>k</kbd> files · <kbd>n</kbd> <kbd>p</kbd> changes · <kbd>v</kbd> layout ·
<kbd>w</kbd> whitespace · <kbd>/</kbd> filter · </span>Written by surepatch</footer>`;
  return documentOf("page", comparison.title, body, [controlsScript]);
}

/** The app's document. It is empty until a client sends it a result. */
export const appDocument = (): string =>
  documentOf("app", "surepatch", html`<div id="view"><p class="remark">Working…</p></div>`, [
    controlsScript,
    appScript,
  ]);

/** The markup that the app shows for one call. */
export const appViewOf = async (comparison: Comparison, call: CallNotes): Promise<string> =>
  (await viewOf(comparison, call, appBudget(), "unified")).markup;

/** The policy lets the browser use this very stylesheet and these scripts, and nothing else. */
function documentOf(kind: string, title: string, body: Html, scripts: string[]): string {
  const allowed = (text: string): string => `'sha256-${hash("sha256", text, "base64")}'`;
  const policy = `default-src 'none'; style-src ${allowed(style)}; script-src ${scripts.map(allowed).join(" ")}; base-uri 'none'; form-action 'none'`;
  return html`<!doctype html>
<html lang="en" class="${kind}">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${withoutTags(title)}</title>
<style>${new Html(style)}</style>
</head>
<body>
${body}
${scripts.map((script) => html`<script type="module">${new Html(script)}</script>`)}
</body>
</html>
`.markup;
}

type Layout = "split" | "unified";

const MOST_WARNINGS = 100;
const MOST_CHANGES = 500;

/** A warning that the files' contents do not show, such as a guess. It may be at a line of the new version. */
export interface CallWarning extends Omit<LineWarning, "line"> {
  at?: { file: ComparedFile; line: number };
}

/** What a view tells of the call that it shows, beside the files. */
export interface CallNotes {
  warnings?: CallWarning[];
  /** The files, if there are any, are then those of an offer. */
  refusal?: Refusal;
}

/** Renders a comparison, as far as the budget goes. */
async function viewOf(
  comparison: Comparison,
  { warnings: callWarnings = [], refusal }: CallNotes,
  budget: Budget,
  layout: Layout,
): Promise<Html> {
  const { skipped = [], changes = [], ignoresWhitespace } = comparison;
  const files: FileView[] = [];
  for (const file of comparison.files.slice(0, budget.files)) {
    const placed = callWarnings.flatMap(({ at, ...warning }) =>
      at?.file === file ? { ...warning, line: at.line } : [],
    );
    const inFile = [...placed, ...(await warningsIn(file))];
    files.push(await showFile(file, { id: `file-${files.length + 1}`, warnings: inFile, comparison, budget }));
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
    showPanel(
      "changes",
      changes.length > 1 ? "Changes, newest first" : "Change",
      changes.map(showChange),
      MOST_CHANGES,
    ),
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
  const { title, subtitle, skipped = [] } = comparison;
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

/** One change of the history, in the list of those that a view sums up. */
function showChange(change: HistoryEntry): Html {
  const { change_id, time, tool, client, branch, description } = change;
  const lines = (description ?? shortFileList(change.files)).split(/\r?\n/);
  const facts = [client ?? tool, branch && `on ${branch}`, `${minuteOf(time)} UTC`];
  return html`<code>${change_id}</code><p>${lines.map((line, i) => [i > 0 && html`<br>`, html`<bdi>${line}</bdi>`])}${badgesOf(change).map((badge) => html` <b class="kind">${badge}</b>`)}</p><span>${facts.map((fact, i) => fact && html`${i > 0 && " · "}<bdi>${fact}</bdi>`)}</span>`;
}
