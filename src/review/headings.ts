/** The sections of a Markdown file. */

import { headingLevels, titleOf } from "../structure/markdown.js";
import type { Lines } from "../text/lines.js";
import { clip } from "../text/phrases.js";
import { type Entry, SIGNATURE_LENGTH } from "./definitions.js";

/** Their offsets count bytes. */
export function headingsIn(lines: Lines): Entry[] {
  const entries: Entry[] = [];
  const open: { level: number; entry: Entry }[] = [];
  for (const [i, level] of headingLevels(lines).entries()) {
    if (level === 0) continue;
    for (let last = open.at(-1); last && last.level >= level; last = open.at(-1)) {
      last.entry.end = i;
      last.entry.offsets.end = lines.offset(i);
      open.pop();
    }
    const signature = clip(lines.at(i).trim(), SIGNATURE_LENGTH);
    const name = titleOf(signature);
    const offsets = { start: lines.offset(i), end: lines.bytes.length };
    const entry = { start: i + 1, end: lines.count, offsets, depth: open.length, name, signature };
    entries.push(entry);
    open.push({ level, entry });
  }
  return entries;
}
