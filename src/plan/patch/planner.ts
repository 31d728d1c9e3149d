import type { Warning } from "../../errors.js";
import { Guesses } from "../../guesses.js";
import { type FilePatch, type Hunk, type Patch, sumOfTallies } from "../../patch/model.js";
import type { HunkReport } from "../../place/explain/hunk-report.js";
import { Placer } from "../../place/place.js";
import type { Landing, Placement } from "../../place/placement.js";
import type { StructureProblem } from "../../structure/check.js";
import { readable } from "../../text/legacy.js";
import { type Range, spanOf } from "../../text/lines.js";
import { append } from "../../text/lists.js";
import { HAS_EXECUTABLE_BIT } from "../../workspace/disk.js";
import type { Settings } from "../../workspace/settings.js";
import { Draft } from "../../workspace/tree/draft.js";
import { selectSections } from "../names/readings.js";
import { fingerprintsOf } from "../past/earlier-changes.js";
import type { Past } from "../past/past.js";
import { emptyFootprint, type Plan, type TriedSection } from "../plan.js";
import { hasFailed, isAlreadyDone, rejectedPatch, rejectionOf } from "./rejection.js";
import { SectionPlanner, type SectionResult } from "./section.js";
import { dependentFailures } from "./section-dependencies.js";

interface PlannerOptions {
  strict?: boolean;
  partial?: boolean;
  /** The hunks were made from the files' own lines. */
  isGenerated?: boolean;
}

/** Lays patches on a draft, one after another, and gathers all that fails. */
export class PatchPlanner {
  failed = false;
  /** For each file, what generated hunks do to its blocks. */
  readonly problems = new Map<string, StructureProblem[]>();
  private readonly fingerprints = new Map<string, string[]>();
  private readonly sections: SectionPlanner;
  private readonly tried: TriedSection[] = [];
  /** The parts that were left out as already applied. That is a guess only where something else is left to do. */
  private readonly leftOut: TriedSection[] = [];
  private readonly landed: Pick<Placement, "tally" | "landings" | "tolerated">[] = [];
  private readonly hunks = new Map<string, Hunk[]>();
  private readonly notes = new Map<string, HunkReport[]>();
  /** By name, the hunks whose lines count in the file as it is on disk. */
  private readonly onDisk = new Map<string, Landing[]>();
  private readonly warnings: Warning[] = [];
  private skippedFiles: string[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly settings: Settings,
    private readonly options: PlannerOptions,
    private readonly guesses: Guesses,
    private readonly past?: Past,
  ) {
    this.sections = this.plannerOn(draft, guesses);
  }

  add(patch: Patch, filePath?: string): this {
    return this.addSections(this.select(patch, filePath));
  }

  /** The sections that are to be applied, with the names of their files. */
  select(patch: Patch, filePath?: string, isReversed = false): FilePatch[] {
    const { draft, guesses, warnings } = this;
    const context = { draft, tree: draft.tree, guesses, warnings };
    const { sections, skipped } = selectSections(patch, context, { filePath, isReversed });
    this.skippedFiles = this.skippedFiles.concat(skipped);
    return sections;
  }

  /** A partial patch must come whole, in one call, since it is first tried on the files as they are on disk. */
  addSections(sections: FilePatch[]): this {
    const { tree } = this.draft;
    this.past?.expect(sections, this.draft);
    const sparePlanner = (): SectionPlanner =>
      this.plannerOn(new Draft(tree, this.settings), new Guesses(this.guesses.allowed));
    const settled = this.options.partial ? dependentFailures(sections, tree, sparePlanner) : undefined;
    for (const [section, result] of this.sections.planAll(sections, settled)) this.record(section, result);
    return this;
  }

  /** The plan for all that has been added. */
  finish(): Plan {
    const { landed, hunks, notes, skippedFiles, options } = this;
    const footprint = !this.failed || options.partial ? this.draft.footprint() : emptyFootprint();
    const isIdle = !this.failed && footprint.changes.length === 0;
    const tried = isIdle ? this.leftOut : this.tried;
    const rejection = rejectionOf(tried);
    if (rejection && options.partial) {
      rejection.tried = undefined;
      rejection.patch = readable(rejectedPatch(tried), this.settings.encoding);
    }
    const commits = !rejection || (options.partial === true && !isIdle);
    const guesses = commits ? this.guesses.made : [];
    const showsDiff = commits && (guesses.length > 0 || landed.some(({ tolerated }) => tolerated));
    return {
      ...footprint,
      tally: sumOfTallies(commits ? landed.map(({ tally }) => tally) : []),
      range: landed
        .find(({ landings }) => landings.length > 0)
        ?.landings.map(rangeOf)
        .reduce(spanOf),
      showsDiff,
      spans: showsDiff ? new Map([...this.onDisk].map(([name, landings]) => [name, spansOf(landings)])) : undefined,
      warnings: [...(commits ? [...this.guesses.warnings, ...this.warnings] : []), ...(this.past?.warnings ?? [])],
      skippedFiles: skippedFiles.length > 0 ? skippedFiles : undefined,
      guesses,
      landings: options.isGenerated ? new Map([...this.onDisk.keys()].map((name) => [name, []])) : this.onDisk,
      fingerprints: this.fingerprints,
      hunks,
      notes,
      rejection,
    };
  }

  private plannerOn(draft: Draft, guesses: Guesses): SectionPlanner {
    const { strict, isGenerated } = this.options;
    const placer = new Placer({ strict, isGenerated, encoding: this.settings.encoding }, guesses);
    return new SectionPlanner(draft, placer, guesses, strict ? undefined : this.past);
  }

  private record(section: FilePatch, result: SectionResult): void {
    const { file } = result;
    const name = this.draft.tree.nameOf(file);
    if ("error" in result) {
      const { error, isHeldBack } = result;
      const failed = { section, name, failures: [], lands: false, landings: [], error, isHeldBack };
      const guess = `The section for ${failed.name} is left out, since it seems to be applied: ${error.message}`;
      // A mode that is set already has only one meaning. Other parts that seem to be applied may be meant for elsewhere.
      const mayBeLeftOut = (): boolean => section.operation === "mode" || this.guesses.take(guess, { path: name });
      if (isAlreadyDone(failed) && mayBeLeftOut()) this.leftOut.push(failed);
      else this.keep(failed);
      return;
    }
    const { placement, lands } = result;
    const { failures, landings, alreadyApplied } = placement;
    this.keep({ section, name, failures, lands, landings: lands ? landings : [] });
    if (alreadyApplied.length > 0)
      this.leftOut.push({ section, name, failures: alreadyApplied, lands: false, landings: [] });
    if (lands) this.recordLanded(section, file, placement);
  }

  private recordLanded(section: FilePatch, file: string, placement: Placement): void {
    const name = this.draft.tree.nameOf(file);
    if (!HAS_EXECUTABLE_BIT && section.newMode !== undefined && section.newMode !== (section.oldMode ?? 0o644)) {
      const message = `Windows has no executable bit, so the mode that the patch gives ${name} is not set.`;
      this.warnings.push({ kind: "mode", message });
    }
    const { tally, landings, tolerated } = placement;
    this.landed.push({ tally, landings, tolerated });
    this.warnings.push(...placement.warnings);
    append(this.problems, name, placement.problems);
    if (section.operation !== "create" && section.operation !== "delete")
      append(this.fingerprints, file, fingerprintsOf(landings));
    // A later section counts its lines in what the earlier ones have made of the file.
    const source = section.source === undefined ? file : this.draft.tree.resolve(section.source);
    if (!this.hunks.has(file) && !this.hunks.has(source)) this.onDisk.set(name, landings);
    append(
      this.hunks,
      file,
      landings.map(({ hunk }) => hunk),
    );
    append(this.notes, file, placement.notes);
  }

  private keep(tried: TriedSection): void {
    this.tried.push(tried);
    this.failed ||= hasFailed(tried);
  }
}

const rangeOf = ({ fit: { start, end } }: Landing): Range => ({ start, end });
const spansOf = (landings: Landing[]): Map<number, Range> =>
  new Map(landings.map((each) => [each.number, rangeOf(each)]));
