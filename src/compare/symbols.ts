/** Which functions, classes and headings an edit adds, removes or changes. */

import type { TextPair } from "../diff/differences.js";
import { languageOf } from "../review/languages.js";
import type { Outline, OutlineEntry, Outlines } from "../review/outline.js";
import { isComment, mayBeDecorator } from "../structure/openers.js";
import { type Difference, LineMap } from "../text/line-map.js";
import type { Lines } from "../text/lines.js";
import { append } from "../text/lists.js";

export const SYMBOL_CHANGES = ["added", "removed", "changed"] as const;

/** A symbol that differs. Its lines are those of the new version, unless it was removed. */
export interface ChangedSymbol extends OutlineEntry {
  change: (typeof SYMBOL_CHANGES)[number];
  /** The names of what it lies in, outermost first. */
  within: string[];
}

interface Member extends OutlineEntry {
  within: string[];
  /** The members that lie directly in it. */
  inner: Member[];
  /** Its text, without blank lines and without the entries inside it. */
  ownText: string;
}

/** A line that is blank, or only separates two members. */
const SEPARATOR = /^[\s,;]*$/;

/** Members with one name, such as overloads, are told apart by the first of these that two versions share. */
const IDENTITIES: ((member: Member) => string[])[] = [
  ({ within, name, ownText }) => [...within, name, ownText],
  ({ within, signature }) => [...within, signature],
  ({ within, name }) => [...within, name],
];

/**
 * The symbols that differ between two outlines of a file, in the order of their lines.
 * Given the differences that go `beyondWhitespace`, it leaves out those in which only whitespace does.
 */
export function symbolsOf(
  name: string,
  { before, after }: Outlines,
  edit: TextPair,
  beyondWhitespace?: Difference[],
): ChangedSymbol[] {
  const isProgram = languageOf(name) !== undefined;
  const differ = (former: Member, member: Member): boolean => {
    if (former.ownText === member.ownText) return false;
    const hasSameWords = former.ownText.replace(/[^\S\n]/g, "") === member.ownText.replace(/[^\S\n]/g, "");
    return !beyondWhitespace || !hasSameWords || isEdited(member, beyondWhitespace);
  };
  const found = compare(membersOf(before, isProgram), membersOf(after, isProgram), differ);
  const changes = before.isValid && after.isValid ? found : checkedByLines(found, edit);
  const as = (change: ChangedSymbol["change"]): ChangedSymbol[] =>
    changes[change].map(({ ownText: _text, inner: _inner, ...member }) => ({ change, ...member }));
  return [...as("removed"), ...as("changed"), ...as("added")].sort((a, b) => a.start - b.start);
}

function membersOf({ entries, text }: Outline, isProgram: boolean): Member[] {
  /** The members around the offset `at`, outermost first. */
  const open: Member[] = [];
  let at = 0;
  const linesUpTo = (end: number): string[] => {
    const lines = text.slice(at, end).split(/\r?\n/);
    at = Math.max(at, end);
    return lines.filter((line) => !SEPARATOR.test(line));
  };
  const give = (member: Member | undefined, lines: string[]): void => {
    if (member && lines.length > 0) member.ownText += `${lines.join("\n")}\n`;
  };
  const closeDownTo = (depth: number): void => {
    for (const member of open.splice(depth).reverse()) give(member, linesUpTo(member.offsets.end));
  };
  const members = entries.map((entry) => {
    closeDownTo(entry.depth);
    const member = { within: open.map(({ name }) => name), inner: [], ownText: "", ...entry };
    open.at(-1)?.inner.push(member);
    const above = linesUpTo(entry.offsets.start);
    // A comment or an annotation belongs to the definition below it.
    const lastCode = above.findLastIndex((line) => !isComment(line) && !mayBeDecorator(line));
    if (isProgram) give(member, above.splice(lastCode + 1));
    give(open.at(-1), above);
    open.push(member);
    return member;
  });
  closeDownTo(0);
  return members;
}

/** The members that differ. Those that were removed are the old version's, and the others the new one's. */
type Changes = Record<ChangedSymbol["change"], Member[]>;

function compare(old: Member[], fresh: Member[], differ: (former: Member, member: Member) => boolean): Changes {
  const [removed, added] = [new Set(old), new Set(fresh)];
  const changed: Member[] = [];
  const pair = (identify: (member: Member) => string[] | undefined): void => {
    const waiting = new Map<string | undefined, Member[]>();
    for (const member of [...removed].reverse()) {
      const key = identify(member)?.join("\n");
      if (key !== undefined) append(waiting, key, [member]);
    }
    for (const member of added) {
      const former = waiting.get(identify(member)?.join("\n"))?.pop();
      if (!former) continue;
      removed.delete(former);
      added.delete(member);
      if (differ(former, member)) changed.push(member);
    }
  };
  for (const identify of IDENTITIES) pair(identify);
  // The members of a class or a section that was renamed are still the same members.
  const unpaired = new Set([...removed, ...added].map(({ name }) => name));
  pair(({ within, name }) => (within.some((outer) => unpaired.has(outer)) ? [name] : undefined));
  return { removed: [...removed], changed, added: [...added] };
}

/**
 * A parser loses the definitions below a syntax error, or takes them for others. After an unclosed `/*`, all that follows
 * would count as removed. So where a version does not parse, the lines must bear out each change: a member whose heading
 * both versions have is neither removed nor added, and has changed only if one of its lines has.
 */
function checkedByLines({ removed, changed, added }: Changes, { before, after, differences }: TextPair): Changes {
  const map = new LineMap(differences);
  const reversed = map.reversed();
  const gone = new Set(removed.filter(hasNoCounterpart(before, after, map)));
  const fresh = new Set(added.filter(hasNoCounterpart(after, before, reversed)));
  const moved = (member: Member): Member => {
    const { start, end } = map.rangeOf({ start: member.start - 1, end: member.end });
    return { ...member, start: start + 1, end };
  };
  const edited = [
    ...[...changed, ...added].filter((member) => !fresh.has(member) && isEdited(member, differences)),
    ...removed.filter((member) => !gone.has(member) && isEdited(member, reversed.differences)).map(moved),
  ];
  // A method that was misread as a function comes twice, and the old version knows its class.
  const distinct = new Map(edited.map((member) => [`${member.start} ${member.name}`, member]));
  return { removed: [...gone], changed: [...distinct.values()], added: [...fresh] };
}

/** Makes the test of whether the `other` version lacks the line that names a member, or any that starts as it does. */
function hasNoCounterpart(own: Lines, other: Lines, toOther: LineMap): (member: Member) => boolean {
  const brought = toOther.differences.flatMap(({ newStart, newEnd }) => other.range(newStart, newEnd));
  return ({ name, start, end }) => {
    // The name of a test is not in the file as it stands, but its last word is.
    const word = name.match(/[\p{L}\p{N}_$]+/gu)?.at(-1) ?? name;
    const lines = own.range(start - 1, end);
    const index = lines.findIndex((line) => line.includes(word));
    const heading = lines[index] ?? "";
    if (!toOther.changing(start - 1 + Math.max(0, index))) return false;
    const opening = heading.slice(0, heading.indexOf(word) + word.length + 1).trim();
    return index < 0 || !brought.some((line) => line.trimStart().startsWith(opening));
  };
}

/** Whether a difference's new lines are among a member's own, and not all in a member inside it. */
function isEdited(member: Member, differences: Difference[]): boolean {
  return differences.some(({ newStart, newEnd }) => {
    const liesIn = ({ start, end }: Member): boolean => start - 1 <= newStart && newEnd <= end;
    return newStart < member.end && member.start - 1 < newEnd && !member.inner.some(liesIn);
  });
}
