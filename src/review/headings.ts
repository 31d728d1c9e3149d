/** The sections of a Markdown file. */

import type { Lines } from "../text/lines.js";
import { clip } from "../text/phrases.js";
import { type Entry, SIGNATURE_LENGTH } from "./definitions.js";

export const MARKDOWN_FILES = /\.(?:md|mdx|markdown)$/i;

/** Their offsets count bytes. */
export function headingsIn(lines: Lines): Entry[] {
  const entries: Entry[] = [];
  const open: { level: number; entry: Entry }[] = [];
  let fence = lines.at(0) === "---" ? "---" : undefined;
  for (let i = fence ? 1 : 0; i < lines.count; i++) {
    const line = lines.at(i).trim();
    if (fence) {
      const closes = fence === "<!--" ? line.includes("-->") : line.startsWith(fence) && /^[-`~]+$/.test(line);
      if (closes) fence = undefined;
      continue;
    }
    fence = /^(?:`{3,}(?=[^`]*$)|~{3,}|<!--(?!.*-->))/.exec(line)?.[0];
    const level = levelOf(lines, i);
    if (fence || level === 0) continue;
    for (let last = open.at(-1); last && last.level >= level; last = open.at(-1)) {
      last.entry.end = i;
      last.entry.offsets.end = lines.offset(i);
      open.pop();
    }
    const signature = clip(line, SIGNATURE_LENGTH);
    const name = signature.replace(/^#+\s+|\s#+$/g, "").trimEnd();
    const offsets = { start: lines.offset(i), end: lines.bytes.length };
    const entry = { start: i + 1, end: lines.count, offsets, depth: open.length, name, signature };
    entries.push(entry);
    open.push({ level, entry });
  }
  return entries;
}

/** 0 for a line that is no heading. */
function levelOf(lines: Lines, i: number): number {
  const hashes = /^ {0,3}(#{1,6})(?:\s|$)/.exec(lines.at(i))?.[1];
  if (hashes) return hashes.length;
  const startsParagraph = /^[\p{L}\p{N}`[]/u.test(lines.at(i)) && (i === 0 || lines.at(i - 1).trim() === "");
  const underline = startsParagraph ? /^(?:=+|-{2,})\s*$/.exec(lines.at(i + 1))?.[0] : undefined;
  if (underline === undefined) return 0;
  return underline.startsWith("=") ? 1 : 2;
}
