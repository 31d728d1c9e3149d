/**
 * Tells a caller who works from an old picture of a file. A teammate may have renamed a parameter, and a new line with
 * the old name would fit all the same. So an edit that lands quotes what is unseen close by, and a refusal says that the
 * file has changed.
 */

import { findDifferences } from "../../diff/differences.js";
import { lettersOf } from "../../diff/layout/letters.js";
import { SurepatchError, unlessRefused, type Warning } from "../../errors.js";
import { oldSide } from "../../patch/model.js";
import { quoteLines } from "../../place/explain/clauses.js";
import type { Landing } from "../../place/placement.js";
import { differencesOf } from "../../place/splice.js";
import type { AddingDifference } from "../../structure/check.js";
import { EVERYWHERE, isBlank, Lines, type Range } from "../../text/lines.js";
import { plural } from "../../text/phrases.js";
import { hashOf } from "../../workspace/disk.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { type Plan, visibleChanges } from "../plan.js";
import { unseenNearEdits } from "./near-edits.js";
import type { Past } from "./past.js";
import { type Picture, plainLines, type Unseen } from "./picture.js";

const MOST_CHANGES_NAMED = 3;
const MOST_FILES_NAMED = 3;

/** What the caller has seen, and where to look up the rest. */
interface Sight {
  pictureOf(file: string): Picture | undefined;
  tree: Tree;
  past: () => Past;
  encoding: string | undefined;
}

/** The plan, with a `changed` warning for each file in which something is unseen close to an edit. */
export function tellingOfUnseen({ landings, expected = [], ...plan }: Plan, sight: Sight): Plan {
  const { tree, encoding } = sight;
  const [warnings, seen]: [Warning[], Plan["seen"]] = [[...(plan.warnings ?? [])], new Map()];
  for (const { change, previous } of landings ? visibleChanges(plan) : []) {
    const [source, name, after] = [change.origin?.path ?? change.path, tree.nameOf(change.path), change.after];
    const landed = landings?.get(name);
    const found = landed && previous && after && sight.pictureOf(source)?.against(previous.bytes);
    if (!landed || !after || !found || found.unseen.length === 0) continue;

    const lines = found.lines();
    const picture = found.afterShowing([
      ...landed.flatMap((landing) => linesKnownFrom(landing, lines)),
      ...(expected.length > 0 ? linesAmong(expected, lines, EVERYWHERE) : []),
    ]);
    // The landings tell all that the plan does to the file, unless its hunks are generated or it has several sections.
    const areAllEdits = landed.length > 0 && landed.length === plan.hunks?.get(change.path)?.length;
    const edits = areAllEdits
      ? differencesOf(landed.map(({ fit }) => fit))
      : editsBetween(lines, plainLines(after.bytes));
    const near = unseenNearEdits(picture.unseen, edits, lines, name);
    seen.set(source, { picture: picture.afterShowing(near.map(withLinesAroundGap)), edits });
    if (near.length === 0) continue;
    // A hunk that was merged has told of its own lines, and one warning is enough.
    const merged = landed.findLast(({ merge }) => merge)?.merge?.warning;
    const message = describe(near, name, lines, encoding);
    if (merged) warnings[warnings.indexOf(merged)] = withSentence(merged, message);
    else warnings.push({ kind: "changed", message: `${message} Check that the edit is still right.` });
  }
  const { rejection } = plan;
  const names = rejection?.files.map(({ path }) => path) ?? [];
  return {
    ...plan,
    warnings,
    seen,
    rejection: rejection && { ...rejection, error: sayingChanged(rejection.error, names, sight) },
  };
}

const withSentence = ({ kind, message }: Warning, sentence: string): Warning => ({
  kind,
  message: `${message} ${sentence}`,
});

const withLinesAroundGap = ({ start, end }: Range): Range =>
  start < end ? { start, end } : { start: Math.max(0, start - 1), end: end + 1 };

/** The lines that a hunk has quoted as they now are, or that its warning has told of. */
function linesKnownFrom({ placed, fit, merge }: Landing, lines: Lines): Range[] {
  const texts = oldSide(placed).map(({ text }) => text);
  return merge ? [merge.place] : linesAmong(texts, lines, fit);
}

/** The lines of a place that have one of these texts, however they are indented. */
function linesAmong(texts: string[], lines: Lines, place: Range): Range[] {
  const quoted = new Set(texts.map((text) => text.trim()));
  return lines
    .range(place.start, place.end)
    .flatMap((text, i) => (quoted.has(text.trim()) ? { start: place.start + i, end: place.start + i + 1 } : []));
}

const editsBetween = (before: Lines, after: Lines): AddingDifference[] =>
  findDifferences(before, after).map((each) => ({ ...each, added: after.range(each.newStart, each.newEnd) }));

function describe(near: Unseen[], name: string, lines: Lines, encoding: string | undefined): string {
  const solid = (texts: string[]): string[] => texts.filter((text) => !isBlank(text));
  const sides = near.map(({ start, end, was }) => ({
    start,
    now: solid(lines.range(start, end)),
    earlier: solid(new Lines(was, lines.isLegacy).range(0, Infinity)),
  }));
  // Only a few lines are quoted, so those that a formatter may have changed come last.
  const come = sides.flatMap(({ now, earlier }) => {
    const oldLetters = lettersOf(earlier.join(""));
    return now.map((text) => ({ text, isOld: oldLetters.includes(lettersOf(text)) }));
  });
  const quoted = come.sort((a, b) => Number(a.isOld) - Number(b.isOld)).map(({ text }) => text);
  const gone = sides.flatMap(({ now, earlier }) => (now.length === 0 ? earlier : []));
  const changes = [
    quoted.length > 0 ? `now has ${quoteLines(quoted, encoding)}` : [],
    gone.length > 0 ? `has lost ${quoteLines(gone, encoding)}` : [],
  ];
  const where = `Close to the edit, from line ${(sides[0]?.start ?? 0) + 1} on`;
  return `${name} has changed since you saw it. ${where}, it ${changes.flat().join(", and ")}.`;
}

/** The refusal, with a sentence on each of the named files in which something is unseen. */
export function sayingChanged(refusal: SurepatchError, names: string[], sight: Sight): SurepatchError {
  const sentences = [...new Set(names)].flatMap((name) => unlessRefused(() => changedSince(name, sight)) ?? []);
  if (sentences.length === 0) return refusal;
  const rest = sentences.length - MOST_FILES_NAMED;
  const told = [...sentences.slice(0, MOST_FILES_NAMED), rest > 0 ? `So have ${plural(rest, "more file")}.` : ""];
  return new SurepatchError(refusal.cause, [...refusal.sentences, ...told], refusal.advice);
}

function changedSince(name: string, { pictureOf, tree, past }: Sight): string | undefined {
  const file = tree.resolve(name);
  const picture = pictureOf(file);
  const bytes = picture && tree.read(file)?.bytes;
  const [first] = picture && bytes ? picture.against(bytes).unseen : [];
  if (!picture || !first) return undefined;

  const { whole } = picture;
  const [ids, seenHash]: [string[], string] = [[], hashOf(whole.bytes)];
  for (const { record, entry } of past().changesOf(file)) {
    const isSeen = entry.after?.hash === seenHash || Date.parse(record.time) < whole.time;
    if (isSeen || ids.length === MOST_CHANGES_NAMED) break;
    if (!whole.ownChanges.includes(record.id)) ids.push(record.id);
  }
  const by = ids.length > 0 ? `, by change ${ids.join(" and change ")}` : "";
  return `${name} has changed since you saw it${by}. The first difference is at line ${first.start + 1}.`;
}
