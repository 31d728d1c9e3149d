/** Finds the places of a section's hunks: first each alone, and then with what the others show. */

import { changesNothing } from "../../patch/model.js";
import { fitAt } from "../match/build-fit.js";
import type { Fit } from "../match/fit.js";
import { Pattern } from "../match/pattern.js";
import { type Found, type Scope, search } from "../match/search.js";
import type { Target } from "../match/target.js";
import { Findings } from "./findings.js";
import { Headings } from "./headings.js";
import { keepingOrder, sharedOffsets, spacesBetween } from "./hunk-order.js";
import { insertionPoints } from "./insertion.js";

/** The findings of each hunk that changes anything. */
export function findAll(target: Target): Findings[] {
  const headings = new Headings(target);
  const all: Findings[] = [];
  target.hunks.forEach((hunk, i) => {
    if (!changesNothing(hunk)) all.push(new Findings(new Pattern(hunk, target), i, headings));
  });
  for (const each of all) each.take(ownPlaces(each));

  const offsetBeside = sharedOffsets(all);
  for (const each of all) each.offset = offsetBeside(each);
  for (const each of all) {
    if (each.pattern.old.length === 0) each.fits = insertionPoints(each);
    else if (each.statedFit && !target.strict) each.fits = withOtherFits(each, each.statedFit);
  }
  if (all.some(({ statedFit }) => !statedFit)) {
    for (const [each, space] of spacesBetween(all)) each.between = space;
    for (const each of all) if (each.crowded) each.take(thinned(each) ?? each);
  }
  if (all.some(({ fits }) => fits.length > 1)) {
    for (const [each, fits] of keepingOrder(all)) each.inOrder = fits;
  }
  return all;
}

function ownPlaces(findings: Findings): Found {
  const { pattern, statedFit } = findings;
  if (pattern.old.length === 0) return { fits: [], crowded: false };
  if (statedFit) return { fits: [statedFit], crowded: false };
  const atEnd = pattern.hunk.atEnd || findings.stoodAtEnd ? placesAtEnd(findings) : undefined;
  if (atEnd) return atEnd;
  const hasBlock = findings.isAnchored && findings.heading?.regions.some(({ opensBlock }) => opensBlock);
  const inBlock = hasBlock ? search(pattern, findings.underHeading) : undefined;
  return inBlock?.fits.length ? inBlock : search(pattern, findings.notAboveAnchor);
}

/** A hunk for the end of the file takes the place there. `*** End of File` binds where the hunk only appends lines. */
function placesAtEnd({ pattern }: Findings): Found | undefined {
  const { hunk, target, old } = pattern;
  const end = target.index.solidEnd;
  const first = target.index.solid.at(-pattern.solid.length - 3) ?? 0;
  const within = { start: Math.max(0, first - old.length), end: target.lines.count };
  const found = search(pattern, { within, where: (fit) => fit.end >= end, highest: "context" });
  const appends = hunk.atEnd && hunk.lines.at(-1)?.kind === "add" && old.every((line) => line.kind === "context");
  return found.fits.length > 0 || appends ? found : undefined;
}

/** Beside an exact fit at the stated line, only the fits that the offset or the heading points to count. */
function withOtherFits(findings: Findings, statedFit: Fit): Fit[] {
  const { pattern } = findings;
  const shifted = findings.numberedLines[1];
  const atOffset = shifted === undefined ? undefined : fitAt(pattern, shifted);
  const standing = findings.standingOf(statedFit);
  const elsewhere =
    standing && standing !== "inside" ? search(pattern, { ...findings.underHeading, highest: "context" }).fits : [];
  if (!atOffset && elsewhere.length === 0) return findings.fits;
  return [statedFit, atOffset ?? [], elsewhere.filter(({ start }) => start !== atOffset?.start)]
    .flat()
    .sort((a, b) => a.start - b.start);
}

/** A hunk that fits in too many places to list is sought again wherever a clue points. */
function thinned(findings: Findings): Found | undefined {
  const { pattern, fits, notAboveAnchor, between } = findings;
  const atNumber = findings.numberedLines.toReversed().map(
    (line): Scope => ({
      within: { start: Math.max(0, line), end: line + pattern.old.length },
      where: (fit) => fit.origin === line,
    }),
  );
  for (const scope of [...atNumber, findings.underHeading, between && { within: between }]) {
    const found = scope && search(pattern, { ...notAboveAnchor, ...scope, highest: fits[0]?.tolerance });
    if (found && found.fits.length > 0 && !found.crowded) return found;
  }
  return undefined;
}
