/** All that is known of where a section's hunks could go. Nothing here accepts or rejects a place. */

import { changesNothing } from "../../patch/model.js";
import { type Range, spanOf } from "../../text/lines.js";
import { type Fit, fitAt } from "../match/fit.js";
import { Pattern } from "../match/pattern.js";
import { type Found, type Scope, search } from "../match/search.js";
import type { Target } from "../match/target.js";
import type { Candidate } from "./candidate.js";
import { type Heading, Headings, type Standing } from "./headings.js";
import { keepingOrder, type Offset, sharedOffsets, spacesBetween } from "./hunk-order.js";
import { insertionPoints } from "./insertion.js";

/** One hunk's places. Each hunk is first sought alone, and then the others add what they show. */
export class Findings implements Found {
  /** The exact fit at the stated line. */
  readonly written: Fit | undefined;
  fits: Fit[] = [];
  crowded = false;
  /** How far the other hunks are from their stated lines. */
  offset: Offset = "none";
  /** The places that keep the hunks in their order. */
  inOrder: Fit[] = [];
  /** The lines between the nearest hunks that have a single place. */
  between: Range | undefined;

  constructor(
    readonly pattern: Pattern,
    /** Its place among the target's hunks. */
    readonly index: number,
    readonly headings: Headings,
  ) {
    this.written = pattern.stated === undefined ? undefined : fitAt(pattern, pattern.stated, "exact");
  }

  /** `written`, where the hunk is whole, shows lines of the file, and has no other place to weigh against it. */
  get soleWritten(): Fit | undefined {
    const { fits, pattern } = this;
    const isWhole = pattern.hunk.missingContext === undefined;
    return isWhole && pattern.old.length > 0 && fits.length === 1 ? this.written : undefined;
  }

  /** git gives a hunk as much context below as above, unless the file ends there. */
  get stoodAtEnd(): boolean {
    const { hunk, target } = this.pattern;
    const isCounted = target.hasIndexLine && hunk.newStart !== undefined && !hunk.miscounted;
    return isCounted && hunk.lines[0]?.kind === "context" && hunk.lines.at(-1)?.kind === "add";
  }

  get heading(): Heading | undefined {
    return this.headings.of(this.index);
  }

  get isAnchored(): boolean {
    return this.headings.binds(this.index);
  }

  get candidates(): Candidate[] {
    return this.fits.map((fit) => this.withFacts(fit));
  }

  /** The lines that the hunk's number points to: as stated, and at the others' offset. */
  get numberedLines(): number[] {
    const { pattern, offset } = this;
    if (pattern.stated === undefined) return [];
    return typeof offset === "number" && offset !== 0 ? [pattern.stated, pattern.stated + offset] : [pattern.stated];
  }

  /** The lines in which a fit under the heading can lie. */
  get underHeading(): Scope | undefined {
    const regions = this.heading?.regions ?? [];
    if (regions.length === 0) return undefined;
    const { start, end } = regions.reduce(spanOf, { start: Infinity, end: 0 });
    const margin = this.pattern.hunk.lines.length;
    // In prose, git's heading stands for all the indented lines below it, whatever block they are in.
    const last = this.isAnchored ? end : this.headings.lines.nextGitHeading(end);
    return {
      within: { start: Math.max(0, start - margin), end: last + margin },
      where: (fit) => this.standingOf(fit) === "inside",
    };
  }

  /** No change may land above an anchor. */
  get notAboveAnchor(): Scope {
    return this.isAnchored ? { where: (fit) => this.standingOf(fit) !== "above" } : {};
  }

  take({ fits, crowded }: Found): void {
    this.fits = fits;
    this.crowded = crowded;
  }

  standingOf(fit: Fit): Standing | undefined {
    return this.headings.standingOf(this.index, fit);
  }

  /** The heading, unless it is just the one that git would write for this fit. */
  headingOf(fit: Fit): Heading | undefined {
    return this.headings.isGits(this.index, fit) ? undefined : this.heading;
  }

  withFacts(fit: Fit): Candidate {
    const [stated, shifted] = this.numberedLines;
    const isAt = (line: number | undefined): boolean => fit.origin === line || fit.start === line;
    const keepsOrder = this.inOrder.includes(fit);
    return { fit, isStated: isAt(stated), isAtOffset: isAt(shifted), standing: this.standingOf(fit), keepsOrder };
  }
}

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
    else if (each.written && !target.strict) each.fits = withOtherFits(each, each.written);
  }
  if (all.some(({ written }) => !written)) {
    for (const [each, space] of spacesBetween(all)) each.between = space;
    for (const each of all) if (each.crowded) each.take(thinned(each) ?? each);
  }
  if (all.some(({ fits }) => fits.length > 1)) {
    for (const [each, fits] of keepingOrder(all)) each.inOrder = fits;
  }
  return all;
}

function ownPlaces(findings: Findings): Found {
  const { pattern, written } = findings;
  if (pattern.old.length === 0) return { fits: [], crowded: false };
  if (written) return { fits: [written], crowded: false };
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
function withOtherFits(findings: Findings, written: Fit): Fit[] {
  const { pattern } = findings;
  const shifted = findings.numberedLines[1];
  const atOffset = shifted === undefined ? undefined : fitAt(pattern, shifted);
  const standing = findings.standingOf(written);
  const elsewhere =
    standing && standing !== "inside" ? search(pattern, { ...findings.underHeading, highest: "context" }).fits : [];
  if (!atOffset && elsewhere.length === 0) return findings.fits;
  return [written, atOffset ?? [], elsewhere.filter(({ start }) => start !== atOffset?.start)]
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
