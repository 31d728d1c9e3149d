/** What a view says of a file beside its lines. */

import type { ComparedFile } from "../compare/comparison.js";
import type { Side } from "../diff/files.js";
import { bomLength, tryDecode } from "../text/encoding.js";
import { formatSize } from "../text/phrases.js";
import type { HtmlPart } from "./html.js";

export function statusOf({ before, after }: ComparedFile): string {
  if (!before || !after) return after ? "added" : "deleted";
  return before.name === after.name ? "modified" : "renamed";
}

/** What changes, other than lines. */
export function factsOf({ before, after, hasSameContent }: ComparedFile): HtmlPart[] {
  if (!before || !after) return [((after?.mode ?? 0) & 0o100) !== 0 && "executable"];
  const changeIn = (label: string, describe: (side: Side) => string): HtmlPart => {
    const [old, fresh] = [describe(before), describe(after)];
    return old !== fresh && `${label}${old} → ${fresh}`;
  };
  return [changeIn("mode ", ({ mode }) => (mode & 0o100 ? "755" : "644")), !hasSameContent && changeIn("", encodingOf)];
}

function encodingOf({ bytes, name }: Side): string {
  const text = tryDecode(bytes, name);
  if (!text) return "binary";
  const names = { utf8: "UTF-8", utf16le: "UTF-16LE", utf16be: "UTF-16BE", legacy: "not Unicode" };
  return names[text.encoding] + (bomLength(text) > 0 ? " with BOM" : "");
}

export function whyNoLines({ before, after, edit, hasSameContent }: ComparedFile): string {
  if (hasSameContent) return "The content is the same.";
  if (edit()?.differences.length) return "Only whitespace changes.";
  if (edit()) return before && after ? "The lines are the same." : "The file is empty.";
  const sizes = [before, after].flatMap((side) => (side ? formatSize(side.bytes.length) : []));
  return `Binary content is not shown (${sizes.join(" → ")}).`;
}
