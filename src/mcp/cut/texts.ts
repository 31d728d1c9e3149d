/** Cuts the long texts of a result, and has its message say so, with the way to get the rest. */

import { isRecord } from "../../text/json.js";
import { countOmitted, recordsIn } from "./lists.js";
import { cutAtLine, type Fields, noted, sizeOf } from "./size.js";

export const TEXT_FIELDS = ["patch", "patch_excerpt", "rejected_patch", "diff", "text"];
const LAST_FILE_HEADER = /(?<=^|\n)(diff --git .*\n([a-z].*\n){0,8})?--- .*\n\+\+\+ .*\n$/;

export function cutTexts(whole: Fields, room: number): Fields {
  const steps = [cutPatch, cutRejectedPatch, cutDiff, cutLines, cutOfferedDiff, cutFoundLines];
  return steps.reduce((result, step) => step(result, room) ?? result, whole);
}

/** Undefined for a text that fits, or is absent. */
function shorter(text: unknown, room: number): string | undefined {
  if (typeof text !== "string") return undefined;
  const kept = cutAtLine(text, room);
  return kept === text ? undefined : kept;
}

/** Part of a patch is never called `patch`, since it would apply. */
function cutPatch({ patch, ...result }: Fields, room: number): Fields | undefined {
  const patch_excerpt = shorter(patch ?? result.patch_excerpt, room);
  if (patch_excerpt === undefined) return undefined;
  const rest = result.output_file ? "the whole change is in output_file" : "pass output_file to get it all";
  return noted({ ...result, patch_excerpt }, `Only an excerpt is shown: ${rest}.`);
}

/** It is there to be mended and sent again, and half a hunk could land, so only whole hunks are kept. */
function cutRejectedPatch(result: Fields, room: number): Fields | undefined {
  const kept = shorter(result.rejected_patch, room);
  if (kept === undefined) return undefined;
  const lastHunk = kept.lastIndexOf("\n@@ ") + 1;
  const rejected_patch = kept.slice(0, lastHunk).replace(LAST_FILE_HEADER, "");
  return noted(
    { ...result, rejected_patch },
    "rejected_patch is cut: take the other failed hunks from your own patch.",
  );
}

function cutDiff(result: Fields, room: number): Fields | undefined {
  const diff = shorter(result.diff, room);
  if (diff === undefined) return undefined;
  const rest = result.dry_run
    ? "preview fewer hunks at a time to see the rest"
    : 'read_lines shows the files, and the command "surepatch history CHANGE_ID" prints it whole';
  return noted({ ...result, diff }, `The diff is cut: ${rest}.`);
}

function cutOfferedDiff(result: Fields, room: number): Fields | undefined {
  const { offer } = result;
  if (!isRecord(offer)) return undefined;
  const diff = shorter(offer.diff, room);
  if (diff === undefined) return undefined;
  const note = "offer.diff is cut, and accepting lands all of it. To see the rest, send fewer hunks at a time.";
  return noted({ ...result, offer: { ...offer, diff } }, note);
}

/** `read_lines` stops by itself. Where its text must be shorter still, the lines that its message names change too. */
function cutLines(result: Fields, room: number): Fields | undefined {
  const text = shorter(result.text, room);
  if (text === undefined) return undefined;
  const last = Number.parseInt(text.slice(text.lastIndexOf("\n", text.length - 2) + 1), 10);
  const onward = `start_line ${last + 1}`;
  const given = String(result.message).replace(/^(Lines \d+)-\d+/, `$1-${last}`);
  const message = given.replace(/start_line \d+/, onward);
  const notes = text.endsWith("\n") ? [] : [`Line ${last} is too long to show whole: search shows any part of it.`];
  if (!message.includes(onward)) notes.push(`The text is cut: go on with ${onward}.`);
  return noted({ ...result, text, message }, ...notes);
}

/** The matching lines of all files share one room. */
function cutFoundLines(result: Fields, room: number): Fields | undefined {
  const all = recordsIn(result.files);
  let left = room;
  const over = all.findIndex(({ text }) => {
    if (typeof text === "string") left -= sizeOf(text);
    return left < 0;
  });
  if (over < 0) return undefined;
  const files = over > 0 ? all.slice(0, over) : [{ ...all[0], text: shorter(all[0]?.text, room) }];
  const omitted = countOmitted(result, "files", all.length - files.length);
  return noted(
    { ...result, files, ...omitted },
    "Not all matching lines are shown: narrow the search with path or glob.",
  );
}
