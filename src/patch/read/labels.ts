/** What a `---` or `+++` line says. */

import { isNullDevice, LONGEST_HEADER, QUOTED, readName } from "../names.js";

/** The text after `---` or `+++`, split into its parts. */
export interface Label {
  name: string;
  /** The date or remark after the name. */
  note: string;
  /** What was cut from the name although no tab or quote showed where the name ends. */
  suffix?: string;
}

const TIME = String.raw`\d\d:\d\d:\d\d(?:\.\d+)?`;
const ZONE = String.raw`(?: ?[+-]\d\d:?\d\d|Z| [A-Z]{3,4})`;
const DATES = [
  String.raw`\d{4}[-/]\d\d[-/]\d\d[ T]${TIME}`,
  String.raw`(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) [A-Z][a-z]{2} +\d\d? ${TIME} \d{4}`,
  String.raw`\d\d? [A-Z][a-z]{2} \d{4} ${TIME}`,
];
const REMARKS = String.raw`\((?:new file|deleted|modified|original|working copy|nonexistent)\)`;
/** IntelliJ's labels, and any remark after a file's extension or after two spaces. */
const LABEL = String.raw`\((?:revision|date) [\w.:-]+\)|(?<=\w\.[a-z]\w{0,9} | {2})\([^()]+\)`;
/** Web pages and terminals turn the tab before a note into spaces, and models write a space. */
const NOTE_AFTER_SPACES = new RegExp(` (?:(?:${DATES.join("|")})${ZONE}?|${REMARKS}|${LABEL})$`);
const ENDS_IN_LABEL = new RegExp(`(?:${LABEL})$`);
const ANY_REMARK = / \(\p{L}[^()]*\)$/u;
const NOTE_AFTER_TAB = /^\s*$|^\(|\d\d:\d\d/;
const WITH_ZONE = new RegExp(`${ZONE}$`);

const REVISION = /^\(.* (\d+)\)$/;
/** "working copy", in the languages that svn speaks. */
const WORKING_COPY = /[ck][oó]p[iy]|копи|コピー|사본|副本/i;
const QUARTER_HOUR = 15 * 60_000;

/**
 * Splits a `---` or `+++` line into the name and what follows it. Quotes show where the name ends, or else a tab does,
 * or else the looks of a note, such as the date in `--- my notes.txt 2026-01-05 10:00:00`.
 */
export function readLabel(line: string): Label {
  const text = line.slice(4, LONGEST_HEADER).trimStart();
  const quoted = QUOTED.exec(text)?.[0];
  if (quoted) return { name: readName(quoted), note: text.slice(quoted.length).trim() };
  const fields = text.split("\t");
  if (fields.length === 1) return splitNote(text);
  // Only git and newer versions of GNU diff quote a name that holds a tab.
  const noteAt = fields.findIndex((field, i) => i > 0 && NOTE_AFTER_TAB.test(field));
  const written = fields.slice(0, Math.max(1, noteAt)).join("\t");
  // git ends a name that holds a space with a tab, so spaces before that tab are the name's.
  const name = text === `${written}\t` ? written : written.trimEnd();
  const suffix = (noteAt < 0 ? text : written).slice(name.length);
  return { name: readName(name), note: text.slice(written.length).trim(), suffix: suffix || undefined };
}

/** A name, and any date or remark that follows it after spaces. */
export function splitNote(written: string): Label {
  const text = written.trim();
  const name = text.includes(" ") ? text.replace(NOTE_AFTER_SPACES, "").trimEnd() : text;
  const suffix = text.slice(name.length);
  return { name: readName(name), note: suffix.trim(), suffix: suffix || undefined };
}

/** The label read again, with its suffix as part of the name. */
export const withSuffixInName = (label: Label): Label =>
  label.suffix ? { name: label.name + label.suffix, note: "" } : label;

/** Reads each of a header's two labels in the light of the other. */
export function asPair(before: Label, after: Label): { before: Label; after: Label } {
  if (isWindowsNull(before, after)) return { before: { ...before, name: "/dev/null" }, after };
  if (isWindowsNull(after, before)) return { before, after: { ...after, name: "/dev/null" } };
  // The same remark on both sides says nothing, so it is part of the name.
  const repeats = before.note === after.note && before.note.startsWith("(");
  if (repeats && !ENDS_IN_LABEL.test(withSuffixInName(before).name))
    return { before: withSuffixInName(before), after: withSuffixInName(after) };
  // Two names that differ only in a remark are one: `Makefile (original)` and `Makefile (reformatted)`.
  const [old, fresh] = [withoutRemark(before), withoutRemark(after)];
  const bothHaveNotes = old.note !== "" && fresh.note !== "";
  const areOne = bothHaveNotes && before.name !== after.name && old.name === fresh.name;
  return areOne ? { before: old, after: fresh } : { before, after };
}

/** On Windows, `diff NUL x` shows a new file. Elsewhere a file may have that name, and then both sides have it. */
const isWindowsNull = (label: Label, other: Label): boolean =>
  /^nul$/i.test(label.name) && !isNullDevice(other.name) && !/(?:^|\/)nul$/i.test(other.name);

function withoutRemark(label: Label): Label {
  const suffix = label.note === "" ? ANY_REMARK.exec(label.name)?.[0] : undefined;
  return suffix ? { name: label.name.slice(0, -suffix.length), note: suffix.trim(), suffix } : label;
}

/** No new file is "modified" or "deleted", so there those words are part of its name. */
export const asNewFile = (label: Label): Label =>
  /^\((?:modified|deleted|original)\)$/.test(label.note) ? withSuffixInName(label) : label;

/** svn notes a revision on one side at least, or on a new file "nonexistent" and "working copy". */
export const areFromSvn = (labels: Label[]): boolean =>
  labels.every(({ note }) => note.startsWith("(")) &&
  labels.some(({ note }) => REVISION.test(note) || WORKING_COPY.test(note));

/**
 * Whether the file does not exist on this side. `hasNoLines` is what the first hunk says of that side, and is not
 * enough, since the file may be empty there. It also takes a date of 1970, or a note of svn's that says so.
 */
export function isMissingSide(label: Label | undefined, other: Label | undefined, hasNoLines: boolean): boolean {
  if (!label) return false;
  const { name, note } = label;
  const svnSaysSo = note === "(nonexistent)" || note === "(revision 0)";
  if (isNullDevice(name) || svnSaysSo) return true;
  if (!hasNoLines) return false;
  if (!other || !areFromSvn([label, other])) return isEpoch(note);
  // In any language, svn's note is a revision, or "working copy", or else its word for "nonexistent".
  const namesRevision = /\d|^\(revision /.test(note);
  return namesRevision ? REVISION.exec(note)?.[1] === "0" : !WORKING_COPY.test(note);
}

/** `diff -N` dates a missing file at the start of 1970. BSD's writes that in local time, and names no zone. */
function isEpoch(note: string): boolean {
  if (!/\b19(?:69|70)\b/.test(note)) return false;
  if (WITH_ZONE.test(note)) return Date.parse(note) === 0;
  const time = Date.parse(`${note.replace(/(?<=\d)T/, " ")} UTC`);
  // Every time zone is a whole number of quarter hours, and at most 14 hours, from UTC.
  return Math.abs(time) <= 14 * 4 * QUARTER_HOUR && time % QUARTER_HOUR === 0;
}
