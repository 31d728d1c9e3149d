/** Which functions, classes and headings an edit adds, removes or changes. */

import type { Lines } from "../text/lines.js";
import { definitionsIn, type Entry } from "./definitions.js";
import type { Edit } from "./edit.js";
import { excerptsOf } from "./excerpt.js";
import { languageOf } from "./languages.js";
import { outlineOf } from "./outline.js";
import { LARGEST_PARSED, type Parsers } from "./parsers.js";

export const SYMBOL_CHANGES = ["added", "removed", "changed"] as const;

/** Its lines are those of the new version, unless it was removed. */
export interface ChangedSymbol extends Entry {
  change: (typeof SYMBOL_CHANGES)[number];
  /** The names of what it lies in, outermost first. */
  within: string[];
}

interface Member extends Entry {
  within: string[];
  /** Its text, without blank lines and without the entries inside it. */
  ownText: string;
}

/** A comment or an annotation belongs to the definition below it. */
const PREFACE = /^\s*(?:\/[/*]|[*#@])/;

/** Namesakes, such as overloads, are told apart by the first of these that two versions share. */
const IDENTITIES: ((member: Member) => string[])[] = [
  ({ within, name, ownText }) => [...within, name, ownText],
  ({ within, signature }) => [...within, signature],
  ({ within, name }) => [...within, name],
];

/** In the order of their lines. Undefined when the file is too large to parse, or time is up. */
export async function symbolsOf(
  parsers: Parsers,
  name: string,
  edit: Edit,
  deadline: number,
): Promise<ChangedSymbol[] | undefined> {
  if (Math.max(edit.before.bytes.length, edit.after.bytes.length) > LARGEST_PARSED) return undefined;
  if (performance.now() > deadline) return undefined;
  const [old, fresh] = (await outlinesOfExcerpts(parsers, name, edit, deadline)) ?? [
    await outlineOf(parsers, name, edit.before, deadline),
    await outlineOf(parsers, name, edit.after, deadline),
  ];
  const isProgram = languageOf(name) !== undefined;
  return old && fresh && compare(membersOf(old, edit.before, isProgram), membersOf(fresh, edit.after, isProgram));
}

/** What is cut from both versions is the same in both. Undefined when nothing can be cut, or the rest does not parse. */
async function outlinesOfExcerpts(
  parsers: Parsers,
  name: string,
  edit: Edit,
  deadline: number,
): Promise<[Entry[], Entry[]] | undefined> {
  const language = languageOf(name);
  const excerpts = language && excerptsOf(edit, language, { keepsNumbers: true });
  if (!excerpts) return undefined;
  const outline = (text: string): Promise<Entry[] | undefined> =>
    parsers.read(language, text, deadline, (root) => (root.hasError ? undefined : definitionsIn(root, text, language)));
  const fresh = await outline(excerpts.after);
  const old = fresh && (await outline(excerpts.before));
  return old && [old, fresh];
}

function membersOf(entries: Entry[], lines: Lines, isProgram: boolean): Member[] {
  const owners = new Array<Member | undefined>(lines.count);
  const names: string[] = [];
  const members = entries.map((entry) => {
    names.splice(entry.depth, Infinity, entry.name);
    // Several may start on one line, so each has its first line whoever owns that.
    const member = { ...entry, within: names.slice(0, -1), ownText: lines.at(entry.start - 1) };
    let first = entry.start - 1;
    while (isProgram && first > 0 && PREFACE.test(lines.at(first - 1))) first--;
    owners.fill(member, first, entry.end);
    return member;
  });
  for (const [line, owner] of owners.entries()) {
    const text = owner ? lines.at(line) : "";
    if (owner && text.trim() !== "") owner.ownText += `\n${text}`;
  }
  return members;
}

function compare(old: Member[], fresh: Member[]): ChangedSymbol[] {
  const [removed, added] = [new Set(old), new Set(fresh)];
  const changed: Member[] = [];
  const pair = (identify: (member: Member) => string[] | undefined): void => {
    const waiting = new Map<string | undefined, Member[]>();
    for (const member of [...removed].reverse()) {
      const key = identify(member)?.join("\n");
      if (key !== undefined) (waiting.get(key) ?? waiting.set(key, []).get(key))?.push(member);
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
    [...members].map(({ ownText: _, ...member }) => ({ ...member, change }));
  return [...as("removed", removed), ...as("changed", changed), ...as("added", added)].sort(
    (a, b) => a.start - b.start,
  );
}
