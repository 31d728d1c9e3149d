/** Which functions, classes and headings an edit adds, removes or changes. */

import { languageOf } from "../review/languages.js";
import type { Outline, OutlineEntry, Outlines } from "../review/outline.js";
import { isComment, mayBeDecorator } from "../structure/openers.js";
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

/** The symbols that differ between two outlines of a file, in the order of their lines. */
export function symbolsOf(name: string, { before, after }: Outlines, ignoresWhitespace = false): ChangedSymbol[] {
  const isProgram = languageOf(name) !== undefined;
  const [old, fresh] = [membersOf(before, isProgram), membersOf(after, isProgram)];
  for (const member of ignoresWhitespace ? [...old, ...fresh] : [])
    member.ownText = member.ownText.replace(/[^\S\n]/g, "");
  return compare(old, fresh);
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
    const member = { within: open.map(({ name }) => name), ownText: "", ...entry };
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

function compare(old: Member[], fresh: Member[]): ChangedSymbol[] {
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
      if (former.ownText !== member.ownText) changed.push(member);
    }
  };
  for (const identify of IDENTITIES) pair(identify);
  // The members of a class or a section that was renamed are still the same members.
  const unpaired = new Set([...removed, ...added].map(({ name }) => name));
  pair(({ within, name }) => (within.some((outer) => unpaired.has(outer)) ? [name] : undefined));

  const as = (change: ChangedSymbol["change"], members: Iterable<Member>): ChangedSymbol[] =>
    [...members].map(({ ownText: _, ...member }) => ({ change, ...member }));
  return [...as("removed", removed), ...as("changed", changed), ...as("added", added)].sort(
    (a, b) => a.start - b.start,
  );
}
