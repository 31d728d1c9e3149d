/** One file of the view: its card, and its entry in the list of files. */

import type { ComparedFile, Comparison } from "../compare/comparison.js";
import type { ChangedSymbol } from "../compare/symbols.js";
import { gitMode, type Side } from "../diff/files.js";
import { bomLength, tryDecode } from "../text/encoding.js";
import type { Difference } from "../text/line-map.js";
import { formatSize } from "../text/phrases.js";
import type { Budget } from "./budget.js";
import type { Place } from "./cells.js";
import type { Changes } from "./changes.js";
import { counted, grouped, type Html, type HtmlPart, html, showPath } from "./html.js";
import { Origins } from "./origins.js";
import { Rows } from "./rows.js";
import { type LineWarning, showWarning } from "./warnings.js";

/** A file with more changed lines starts folded. */
const MOST_UNFOLDED = 1500;
/** More symbols than the first are folded, and more than the second left out. */
const [FEW_SYMBOLS, MOST_SYMBOLS] = [8, 100];

/** The markup of one file, and what the view's heading counts of it. */
export interface FileView {
  card: Html;
  entry: Html;
  /** For the list of all warnings. */
  warnings: Html[];
  added: number;
  removed: number;
  isCut: boolean;
  /** Whether it shows changes of whitespace alone, which the switch can hide. */
  isRespaced: boolean;
}

/** What a file is rendered with. */
interface Surroundings {
  id: string;
  warnings: LineWarning[];
  comparison: Comparison;
  budget: Budget;
  /** Those of the history, if the view shows any. */
  changes?: Changes;
}

/** Renders a file, and takes its lines from the budget. */
export async function showFile(
  file: ComparedFile,
  { id, warnings, comparison, budget, changes }: Surroundings,
): Promise<FileView> {
  const [{ path }, edit] = [file, file.edit()];
  const symbols = await file.symbols();
  let [added, removed] = [0, 0];
  for (const { oldStart, oldEnd, newStart, newEnd } of file.differences()) {
    added += newEnd - newStart;
    removed += oldEnd - oldStart;
  }
  const respaced = comparison.ignoresWhitespace ? [] : file.respaced();
  const differences = respaced.length > 0 ? file.beyondWhitespace() : file.differences();
  const targetsOf = (symbol: ChangedSymbol): Place[] => placesOf(symbol, differences);
  const targets = symbols?.slice(0, MOST_SYMBOLS).flatMap(targetsOf) ?? [];
  const { context, encoding } = comparison;
  const origins = changes && new Origins(file, [...differences, ...respaced], changes);
  const lines = { id, path, context, encoding, differences, respaced, symbols: symbols ?? [], warnings, targets };
  const rows =
    edit && added + removed + warnings.length > 0 ? new Rows({ ...lines, edit, origins }, budget) : undefined;
  const linkTo = (places: Place[]): string =>
    `#${places.map((place) => rows?.cells.anchorAt(place)).find(Boolean) ?? id}`;

  const [status, counts] = [statusOf(file), showCounts(added, removed)];
  const badge = html`<span class="status ${status}" title="${status}">${status.charAt(0).toUpperCase()}</span>`;
  const names = html`${status === "renamed" && [showPath(file.before?.name ?? ""), " → "]}${showPath(path)}`;
  const isLong = added + removed > MOST_UNFOLDED;
  const facts = [...factsOf(file), isLong && "long, so folded", !symbols && "too much to parse"];
  const list = showSymbols(symbols ?? [], (symbol) => linkTo(targetsOf(symbol)));
  const kind = file.before && file.after ? "" : " one-sided";
  const card = html`<details class="file${kind}" id="${id}"${!isLong && html` open`}>
<summary>${badge}<h2>${names}</h2>
${facts.map((fact) => fact && html`<span class="fact">${fact}</span>`)}${counts}</summary>
${origins?.showFile()}${comparison.files.length === 1 && list}<div class="lines">${rows?.html ?? html`<p class="remark">${whyNoLines(file)}</p>`}</div>
</details>\n`;
  const flag = warnings.length > 0 && html`<span class="flag" title="${counted(warnings.length, "warning")}">!</span>`;
  return {
    card,
    entry: html`<li><a class="entry" href="#${id}">${badge}<span>${names}</span>${flag}${counts}</a>${list}</li>\n`,
    warnings: warnings.map((warning) => {
      const place = html`<a href="${linkTo([{ side: "new", line: warning.line }])}"><bdi>${path}</bdi>:${warning.line + 1}</a>`;
      const author = origins?.authorAt(warning.line);
      return html`${showWarning(warning)} ${place}${author && html` <span>· <bdi>${author}</bdi></span>`}`;
    }),
    added,
    removed,
    isCut: rows?.isCut ?? false,
    isRespaced: (rows?.respaced.length ?? 0) > 0,
  };
}

/** Where a link to a symbol may lead: to its first line or, if that is not in the page, to its first change. */
function placesOf({ change, start }: ChangedSymbol, differences: Difference[]): Place[] {
  if (change === "removed") return [{ side: "old", line: start - 1 }];
  const first = differences.find(({ newEnd }) => newEnd >= start);
  const lines = [start - 1, ...(first ? [Math.max(first.newStart, start - 1)] : [])];
  return lines.map((line) => ({ side: "new", line }));
}

export const showCounts = (added: number, removed: number): Html =>
  html`<span class="counts">${added > 0 && html`<span class="added">+${grouped(added)}</span>`} ${removed > 0 && html`<span class="removed">−${grouped(removed)}</span>`}</span>`;

function showSymbols(symbols: ChangedSymbol[], linkTo: (symbol: ChangedSymbol) => string): HtmlPart {
  const items = symbols.slice(0, MOST_SYMBOLS).map((symbol) => {
    const { change, within, name } = symbol;
    // The name of a test or a section is long enough without that of its parent.
    const parent = /^\S+$/.test(name) && within.at(-1)?.match(/^[\w$]+$/)?.[0];
    return html`<li><a class="${change}" title="${change}" href="${linkTo(symbol)}">${parent && html`<span>${parent} › </span>`}<bdi>${name}</bdi></a></li>`;
  });
  const more = symbols.length > MOST_SYMBOLS && html`<li>and ${grouped(symbols.length - MOST_SYMBOLS)} more</li>`;
  const list = html`<ul class="symbols">${items}${more}</ul>`;
  if (items.length <= FEW_SYMBOLS) return items.length > 0 && list;
  return html`<details class="many"><summary>${counted(symbols.length, "symbol")}</summary>${list}</details>`;
}

function statusOf({ before, after }: ComparedFile): string {
  if (!before || !after) return after ? "added" : "deleted";
  return before.name === after.name ? "modified" : "renamed";
}

/** What changes, other than lines. */
function factsOf({ before, after, hasSameContent }: ComparedFile): HtmlPart[] {
  if (!before || !after) return [((after?.mode ?? 0) & 0o100) !== 0 && "executable"];
  const changeIn = (label: string, describe: (side: Side) => string): HtmlPart => {
    const [old, fresh] = [describe(before), describe(after)];
    return old !== fresh && `${label}${old} → ${fresh}`;
  };
  return [changeIn("mode ", (side) => gitMode(side).toString(8)), !hasSameContent && changeIn("", encodingOf)];
}

function encodingOf({ bytes, name }: Side): string {
  const text = tryDecode(bytes, name);
  if (!text) return "binary";
  const names = { utf8: "UTF-8", utf16le: "UTF-16LE", utf16be: "UTF-16BE", legacy: "not Unicode" };
  return names[text.encoding] + (bomLength(text) > 0 ? " with BOM" : "");
}

function whyNoLines({ before, after, edit, hasSameContent }: ComparedFile): string {
  if (hasSameContent) return "The content is the same.";
  if (edit()?.differences.length) return "Only whitespace changes.";
  if (edit()) return before && after ? "The lines are the same." : "The file is empty.";
  const sizes = [before, after].flatMap((side) => (side ? formatSize(side.bytes.length) : []));
  return `Binary content is not shown (${sizes.join(" → ")}).`;
}
