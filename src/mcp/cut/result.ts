/**
 * Cuts a result down to what a model should be asked to read. The command and the library get it whole.
 * Each long text has a budget of its own, and all the rest shares one. The message says how to get what was cut.
 */

import { countOmitted, fitLists } from "./lists.js";
import { cutAtLine, markTruncated, shorten, sizeOf } from "./size.js";
import type { AnyResult, DiffOwner } from "./types.js";

/** The promise is 10 kB. The slack is for the fields that count what was left out. */
const RESULT_BUDGET = 9600;
const FIELD_BUDGET = 1200;
const MESSAGE_BUDGET = 600;

const TEXT_FIELDS = [
  "patch",
  "patch_excerpt",
  "rejected_patch",
  "diff",
  "diff_excerpt",
  "text",
] satisfies (keyof AnyResult)[];
const LAST_FILE_HEADER = /(?<=^|\n)(diff --git .*\n([a-z].*\n){0,8})?--- .*\n\+\+\+ .*\n$/;

export interface CutOptions {
  /** What is left of a cut diff is then called `diff_excerpt`. */
  brief?: boolean;
  /** The message for a range of lines that is cut after the line `last`. */
  messageUpTo?(last: number): string;
}

/** `maxTextSize` is the budget of each long text. */
export function cutToSize(whole: AnyResult, maxTextSize: number, options: CutOptions = {}): AnyResult {
  let result = withShortFields(whole);
  for (const cut of [cutPatch, cutRejectedPatch, cutDiff, cutLines, cutOfferedDiff, cutFoundLines]) {
    result = cut(result, maxTextSize, options) ?? result;
  }
  return withTextsOf(result, fitLists(withoutTexts(result), RESULT_BUDGET));
}

const shortMessage = (message: string): string => shorten(message, MESSAGE_BUDGET).replace(/\s*[\r\n]\s*/g, " ");

/** Shortens every string but the long texts. Any other may echo an argument, such as a path of any length. */
function withShortFields(result: AnyResult): AnyResult {
  const texts = new Set<string>(TEXT_FIELDS);
  const shortened = Object.entries(result).flatMap(([name, value]: [string, unknown]) =>
    typeof value === "string" && !texts.has(name) ? [[name, shorten(value, FIELD_BUDGET)] as const] : [],
  );
  return { ...result, ...Object.fromEntries(shortened), message: shortMessage(result.message) };
}

/** The long texts have their own budgets, so the lists are fitted without them. */
function withoutTexts(result: AnyResult): AnyResult {
  const { offer, files } = result;
  const rest = { ...result };
  for (const name of TEXT_FIELDS) if (name in rest) rest[name] = undefined;
  if (offer) rest.offer = { ...offer, diff: undefined, diff_excerpt: undefined };
  if (files) rest.files = files.map((file) => ("text" in file ? { ...file, text: undefined } : file));
  return rest;
}

function withTextsOf(result: AnyResult, fitted: AnyResult): AnyResult {
  const { offer, files = [] } = result;
  const joined = { ...fitted };
  for (const name of TEXT_FIELDS) if (name in result) joined[name] = result[name];
  if (offer && fitted.offer) joined.offer = { ...fitted.offer, diff: offer.diff, diff_excerpt: offer.diff_excerpt };
  if (fitted.files)
    joined.files = fitted.files.map((file, i) => ("text" in file ? { ...file, text: files[i]?.text } : file));
  return joined;
}

/** Undefined for a text that fits, or is absent. */
function shorter(text: string | undefined, budget: number): string | undefined {
  if (text === undefined) return undefined;
  const kept = cutAtLine(text, budget);
  return kept === text ? undefined : kept;
}

/** Part of a patch is never called `patch`, since it would apply. */
function cutPatch({ patch, ...result }: AnyResult, budget: number): AnyResult | undefined {
  const patch_excerpt = shorter(patch ?? result.patch_excerpt, budget);
  if (patch_excerpt === undefined) return undefined;
  const rest = result.output_file ? "the whole change is in output_file" : "pass output_file to get it all";
  return markTruncated({ ...result, patch_excerpt }, `Only an excerpt is shown: ${rest}.`);
}

/** It is there to be mended and sent again, and half a hunk could land, so only whole hunks are kept. */
function cutRejectedPatch(result: AnyResult, budget: number): AnyResult | undefined {
  const kept = shorter(result.rejected_patch, budget);
  if (kept === undefined) return undefined;
  const lastHunk = kept.lastIndexOf("\n@@ ") + 1;
  const rejected_patch = kept.slice(0, lastHunk).replace(LAST_FILE_HEADER, "");
  return markTruncated(
    { ...result, rejected_patch },
    "rejected_patch is cut: take the other failed hunks from your own patch.",
  );
}

/** A result or an offer with its diff cut. Undefined where that fits. */
function withShorterDiff<Owner extends DiffOwner>(owner: Owner, budget: number, brief?: boolean): Owner | undefined {
  const kept = shorter(owner.diff ?? owner.diff_excerpt, budget);
  if (kept === undefined) return undefined;
  const cut: DiffOwner = brief ? { diff: undefined, diff_excerpt: kept } : { diff: kept };
  return { ...owner, ...cut };
}

function cutDiff(whole: AnyResult, budget: number, { brief }: CutOptions): AnyResult | undefined {
  const result = withShorterDiff(whole, budget, brief);
  if (!result) return undefined;
  const rest = result.dry_run
    ? "preview fewer hunks at a time to see the rest"
    : 'read_lines shows the files, and the command "surepatch history CHANGE_ID" prints it whole';
  return markTruncated(result, `The diff is cut: ${rest}.`);
}

function cutOfferedDiff(result: AnyResult, budget: number, { brief }: CutOptions): AnyResult | undefined {
  const offer = result.offer && withShorterDiff(result.offer, budget, brief);
  if (!offer) return undefined;
  const note = `offer.${brief ? "diff_excerpt" : "diff"} is cut, and accepting lands all of it. To see the rest, send fewer hunks at a time.`;
  return markTruncated({ ...result, offer }, note);
}

/** `read_lines` stops by itself. Where its text must be shorter still, the lines that its message names change too. */
function cutLines(result: AnyResult, budget: number, { messageUpTo }: CutOptions): AnyResult | undefined {
  const text = shorter(result.text, budget);
  if (text === undefined) return undefined;
  const last = Number.parseInt(text.slice(text.lastIndexOf("\n", text.length - 2) + 1), 10);
  const message = messageUpTo ? shortMessage(messageUpTo(last)) : result.message;
  const notes = text.endsWith("\n") ? [] : [tooLong(last)];
  if (last !== result.total_lines) notes.push(`The text is cut: go on with start_line ${last + 1}.`);
  return markTruncated({ ...result, text, message }, ...notes);
}

const tooLong = (line: number): string =>
  `Line ${line} is too long to show whole: search shows any part of it, and find_files with replace changes one.`;

/** The matching lines of all files share one budget. */
function cutFoundLines(result: AnyResult, budget: number): AnyResult | undefined {
  const all = result.files ?? [];
  let left = budget;
  const over = all.findIndex(({ text }) => {
    if (text !== undefined) left -= sizeOf(text);
    return left < 0;
  });
  if (over < 0) return undefined;
  const files = over > 0 ? all.slice(0, over) : [{ ...all[0], text: shorter(all[0]?.text, budget) }];
  const omitted = countOmitted(result, "files", all.length - files.length);
  return markTruncated(
    { ...result, files, ...omitted },
    "Not all matching lines are shown: narrow the search with path or glob.",
  );
}
