/** All that is known of where a section's hunks could go. Nothing here accepts or rejects a place. */

import { countsAreRight } from "../../patch/model.js";
import { type Range, spanOf } from "../../text/lines.js";
import { fitAt } from "../match/build-fit.js";
import type { Fit } from "../match/fit.js";
import type { Found, Scope } from "../match/search.js";
import type { Pattern } from "../match/target.js";
import type { Heading, Headings, Standing } from "./headings.js";

/** One place where a hunk's lines are, and what each clue says of it. */
export interface Candidate {
  fit: Fit;
  isStated: boolean;
  isAtOffset: boolean;
  standing: Standing | undefined;
  keepsOrder: boolean;
}

/** Whether the hunk's own number or heading points to a place. */
export const hasClue = ({ isStated, isAtOffset, standing }: Candidate): boolean =>
  isStated || isAtOffset || standing === "inside";

/** How far hunks are from their stated lines: all equally far, by several distances, or with none to tell. */
export type Offset = number | "several" | "none";

/** One hunk's places. Each hunk is first sought alone, and then the others add what they show. */
export class Findings implements Found {
  /** The exact fit at the stated line. */
  readonly statedFit: Fit | undefined;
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
    this.statedFit = pattern.stated === undefined ? undefined : fitAt(pattern, pattern.stated, "exact");
  }

  /** `statedFit`, where the hunk is whole, shows lines of the file, and has no other place to weigh against it. */
  get soleStatedFit(): Fit | undefined {
    const { fits, pattern } = this;
    const isWhole = pattern.hunk.missingContext === undefined;
    return isWhole && pattern.old.length > 0 && fits.length === 1 ? this.statedFit : undefined;
  }

  /**
   * Whether git wrote the hunk at the end of its file. git gives a hunk as much context below as above, unless the file
   * ends there. So one that starts with context and ends with an added line stood at the end.
   */
  get stoodAtEnd(): boolean {
    const { hunk, target } = this.pattern;
    const isFromGit = target.hasIndexLine && countsAreRight(hunk);
    return isFromGit && hunk.lines[0]?.kind === "context" && hunk.lines.at(-1)?.kind === "add";
  }

  get heading(): Heading | undefined {
    return this.headings.of(this.index);
  }

  get isAnchored(): boolean {
    return this.headings.binds(this.index);
  }

  get candidates(): Candidate[] {
    return this.fits.map((fit) => this.candidateFor(fit));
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

  /** What each clue says of one fit. */
  candidateFor(fit: Fit): Candidate {
    const [stated, shifted] = this.numberedLines;
    const isAt = (line: number | undefined): boolean => fit.origin === line || fit.start === line;
    const keepsOrder = this.inOrder.includes(fit);
    return { fit, isStated: isAt(stated), isAtOffset: isAt(shifted), standing: this.standingOf(fit), keepsOrder };
  }
}
