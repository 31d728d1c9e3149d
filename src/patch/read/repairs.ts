/** Rewrites of a hunk that undo a habit of its writer's. Each is a guess, to be tried only on a hunk that would not land. */

import { toBytes } from "../../text/legacy.js";
import { isBlank, type Lines } from "../../text/lines.js";
import { type Hunk, type HunkLine, oldSide } from "../model.js";

/** One habit, and the rewrite that undoes it. */
export interface Repair {
  /** What was done to the hunk, as a clause that follows "it fits only if". */
  done: string;
  /** How the writer can do the same. */
  hint: string;
  /** The hunk without the habit, or undefined if it does not show that habit. */
  rewrite: (hunk: Hunk, file: Lines) => Hunk | undefined;
}

/** The repairs, in the order in which they are tried. */
export const REPAIRS: Repair[] = [
  {
    done: "the line numbers are taken off its lines",
    hint: "Leave out the number before each line, and what parts it from the text: they are not in the file.",
    rewrite: withoutLineNumbers,
  },
  {
    done: 'its HTML entities are decoded, such as "&lt;" to "<"',
    hint: 'Write each character as the file has it: "<", and not "&lt;".',
    rewrite: withoutEntities,
  },
  {
    done: "each pair of backslashes in it is taken as one",
    hint: "Write each backslash once, as the file has it.",
    rewrite: withSingleBackslashes,
  },
  {
    done: 'its "\\t" is taken as a tab',
    hint: 'Write each tab as the character itself, and not as "\\t".',
    rewrite: withRealTabs,
  },
  {
    done: "the context that repeats its removed lines is left out",
    hint: 'Give each removed line once, with "-", and not also as context above it.',
    rewrite: withoutRepeatedContext,
  },
  {
    done: "its two lines are taken as a part of a longer line, whose rest stays",
    hint: 'Give the whole line after "-", and all that it should become after "+".',
    rewrite: withWholeLine,
  },
];

/** What readers put before a line: `12<TAB>`, `  12→`, `12 | `, `12: `, `L12: ` or `12  `. */
const LINE_NUMBER = /^ *L?(\d{1,7})(?:[\t→]| ?[:|│]|(?= |$))/;
/** How far the numbers of added lines may be from those of the old ones, since earlier hunks shift them. */
const NUMBER_DRIFT = 100;

/**
 * A model that has read a file with line numbers may quote them too. They are taken off if those of the old lines rise,
 * and all have one separator. An added line loses its number only if that is near theirs.
 *
 *      12: fill(pot)
 *     -13: heat(80)
 *     +13: heat(90)
 */
function withoutLineNumbers(hunk: Hunk, file: Lines): Hunk | undefined {
  const old = oldSide(hunk);
  const separator = old.map(separatorOf).find((each) => each) ?? "";
  // An empty line's number may have lost its separator to trimming.
  const looksNumbered = (line: HunkLine): boolean => separatorOf(line) === separator || /^ *\d+$/.test(line.text);
  const numbered = old.filter(looksNumbered);
  const numbers = numbered.map(numberOf);
  const [first, last = 0] = [numbered[0], numbers.at(-1)];
  // A lone "3 apples" is more likely text than a numbered line.
  const mayBeText = separator === "" && numbered.length === 1;
  if (!first || mayBeText) return undefined;
  if (numbers.some((number, i) => number <= (numbers[i - 1] ?? 0))) return undefined;

  const isNear = (number: number): boolean =>
    number >= numberOf(first) - NUMBER_DRIFT && number <= last + hunk.lines.length + NUMBER_DRIFT;
  const textOf = ({ text }: HunkLine): string => text.replace(LINE_NUMBER, "");
  const padding = paddingOf(numbered.map(textOf), file);
  const lines = hunk.lines.map((line) =>
    looksNumbered(line) && isNear(numberOf(line)) ? { ...line, text: textOf(line).slice(padding) } : line,
  );
  // The numbers were read from the file, so they are surer than the header's.
  return { ...hunk, lines, oldStart: Math.max(1, numberOf(first) - old.indexOf(first)) };
}

const numberOf = ({ text }: HunkLine): number => Number(LINE_NUMBER.exec(text)?.[1]);
const separatorOf = ({ text }: HunkLine): string | undefined => LINE_NUMBER.exec(text)?.[0].replace(/[ L\d]/g, "");

/** How many spaces after the number are the reader's. Only the file can tell them from indentation. */
function paddingOf(texts: string[], file: Lines): number {
  const filled = texts.filter((text) => !isBlank(text));
  const shared = filled.reduce((least, text) => Math.min(least, text.search(/[^ ]/)), 2);
  const longest = filled.reduce((one, other) => (other.length > one.length ? other : one), "");
  const startsALine = (text: string): boolean =>
    file.at(0).startsWith(text) || file.bytes.includes(toBytes(`\n${text}`));
  return (
    [0, 1, 2].find((count) => count <= shared && startsALine(longest.slice(count).trimEnd())) ?? Math.min(shared, 1)
  );
}

const ENTITY = /&(?:(lt|gt|amp|quot|apos)|#(\d{1,6})|#x([0-9a-f]{1,5}));/gi;
const NAMED: Readonly<Record<string, string>> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };

/** Turns `a &lt; b` into `a < b`. A hunk that also has a plain `<` was not escaped, so its entities are its own. */
function withoutEntities(hunk: Hunk): Hunk | undefined {
  const escaped = new Set<string>();
  const decode = (text: string): string =>
    text.replace(ENTITY, (entity, name?: string, decimal?: string, hex?: string) => {
      const character = name ? NAMED[name] : String.fromCodePoint(Number(decimal ?? `0x${hex}`));
      if (character === undefined || /[\p{Cc}\p{Cs}]/u.test(character)) return entity;
      escaped.add(character);
      return character;
    });
  const decoded = withTexts(hunk, decode);
  const isLeftPlain = (character: string): boolean =>
    hunk.lines.some(({ text }) => text.replace(ENTITY, "").includes(character));
  return [...escaped].some(isLeftPlain) ? undefined : decoded;
}

/** Turns `\\d+` into `\d+`. A hunk that also has a lone backslash was not escaped, so its pairs are its own. */
function withSingleBackslashes(hunk: Hunk): Hunk | undefined {
  const hasSingle = hunk.lines.some(({ text }) => text.replaceAll("\\\\", "").includes("\\"));
  return hasSingle ? undefined : withTexts(hunk, (text) => text.replaceAll("\\\\", "\\"));
}

/**
 * Indentation that is written as `\t` becomes tabs. Further on in a line, as in `split("\t")`, that is more likely the
 * code's own escape. So there it becomes a tab only if an old line shows that the file has a real one.
 */
function withRealTabs(hunk: Hunk, file: Lines): Hunk | undefined {
  const everywhere = (text: string): string => text.replaceAll("\\t", "\t");
  const inIndentation = (text: string): string => text.replace(/^(?: *\\t)+/, everywhere);
  const standsForTab = ({ text }: HunkLine): boolean => {
    const rest = inIndentation(text).trim();
    return rest.includes("\\t") && !file.bytes.includes(toBytes(rest));
  };
  return withTexts(hunk, oldSide(hunk).some(standsForTab) ? everywhere : inIndentation);
}

/** The hunk with all its text converted, if that changes an old line: only the file can show that it was escaped. */
function withTexts(hunk: Hunk, convert: (text: string) => string): Hunk | undefined {
  if (oldSide(hunk).every(({ text }) => convert(text) === text)) return undefined;
  const lines = hunk.lines.map((line) => ({ ...line, text: convert(line.text) }));
  return { ...hunk, lines, headings: hunk.headings.map(convert) };
}

/** No model repeats more lines than this, and comparing every length is quadratic. */
const MOST_REPEATED = 50;

/**
 * Models quote the lines that they are about to remove, and then remove them. The quotation is left out.
 *
 *      heat(80)       left out
 *     -heat(80)
 *     +heat(90)
 */
function withoutRepeatedContext(hunk: Hunk): Hunk | undefined {
  const { lines } = hunk;
  const repeats = (context: HunkLine | undefined, removed: HunkLine | undefined): boolean =>
    context?.kind === "context" && removed?.kind === "remove" && context.text.trim() === removed.text.trim();
  const repeated = new Set<HunkLine>();
  for (const [at, line] of lines.entries()) {
    if (line.kind !== "remove" || lines[at - 1]?.kind !== "context") continue;
    for (let count = Math.min(at, MOST_REPEATED); count > 0; count--) {
      if (!repeats(lines[at - count], line)) continue;
      const above = lines.slice(at - count, at);
      if (above.every(({ text }) => isBlank(text)) || !above.every((each, i) => repeats(each, lines[at + i]))) continue;
      for (const each of above) repeated.add(each);
      break;
    }
  }
  return repeated.size === 0 ? undefined : { ...hunk, lines: lines.filter((line) => !repeated.has(line)) };
}

/**
 * Models that know search and replace give only the words that change. `-team.size` and `+len(team)` then stand for the
 * whole line `return team.size`. Those words must be in the file just once, and must not be part of a longer word.
 */
function withWholeLine(hunk: Hunk, file: Lines): Hunk | undefined {
  const [removed, added] = hunk.lines;
  if (hunk.lines.length !== 2 || removed?.kind !== "remove" || added?.kind !== "add") return undefined;
  if (!/^\S/.test(removed.text) || /^\s/.test(added.text)) return undefined;
  const part = toBytes(removed.text);
  const offset = file.bytes.indexOf(part);
  if (offset < 0 || file.bytes.includes(part, offset + 1)) return undefined;
  const whole = file.at(file.lineAt(offset));
  const start = whole.indexOf(removed.text);
  const [head, tail] = [whole.slice(0, start), whole.slice(start + removed.text.length)];
  const isPartOfWord = splitsWord(head, removed.text) || splitsWord(removed.text, tail);
  if (start < 0 || isBlank(head + tail) || isPartOfWord) return undefined;
  // Sent again, `-size` and `+size + 1` would find their old words in their own result.
  const isThereAlready = added.text.includes(removed.text) && whole.includes(added.text);
  if (isThereAlready) return undefined;
  const lines = [
    { ...removed, text: whole },
    { ...added, text: head + added.text + tail },
  ];
  return { ...hunk, lines };
}

/** A byte of an unknown encoding may be a letter too. */
const splitsWord = (before: string, after: string): boolean =>
  /[\p{L}\p{M}\p{N}\p{Cs}_]$/u.test(before.slice(-2)) && /^[\p{L}\p{M}\p{N}\p{Cs}_]/u.test(after);
