import { SurepatchError } from "../errors.js";
import type { Guesses } from "../guesses.js";
import { formatPatch } from "../patch/format.js";
import { type FilePatch, type Hunk, type Patch, sumOf } from "../patch/model.js";
import { type Applied, Applier } from "../place/apply.js";
import { mismatch } from "../place/explain/refusal.js";
import type { HunkReport } from "../place/explain/report.js";
import { readable } from "../text/legacy.js";
import { plural } from "../text/phrases.js";
import type { Settings } from "../workspace/settings.js";
import type { Draft } from "../workspace/tree/draft.js";
import { emptyFootprint, type FileReport, type Plan } from "./plan.js";
import type { Rejection } from "./rejection.js";
import { SectionPlanner, type SectionResult } from "./section.js";
import { selectSections } from "./targets.js";

export interface Rules {
  strict?: boolean;
  partial?: boolean;
}

/** Lays patches on a draft, one after another, and gathers all that fails. */
export class PatchPlanner {
  private readonly sections: SectionPlanner;
  private readonly landed: Pick<Applied, "tally" | "range" | "tolerated">[] = [];
  private readonly hunks = new Map<string, Hunk[]>();
  private readonly notes = new Map<string, HunkReport[]>();
  private readonly failures = new Map<string, FileReport>();
  private readonly errors: SurepatchError[] = [];
  private readonly deletedAlready = new Set<SurepatchError>();
  private readonly rejected: FilePatch[] = [];
  private skippedFiles: string[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly settings: Settings,
    private readonly rules: Rules,
    private readonly guesses: Guesses,
  ) {
    this.sections = new SectionPlanner(
      draft,
      new Applier({ strict: rules.strict, encoding: settings.encoding }, guesses),
      guesses,
    );
  }

  get failed(): boolean {
    return this.failures.size > 0;
  }

  add(patch: Patch, filePath?: string): this {
    const { tree } = this.draft;
    if (patch.files.length === 0 && filePath !== undefined) tree.require(tree.resolve(filePath));
    const { sections, skipped } = selectSections(patch.files, tree, filePath, this.guesses);
    this.skippedFiles = this.skippedFiles.concat(skipped);
    for (const commit of commitsOf(sections)) {
      this.sections.begin(commit);
      for (const section of commit) this.record(section, this.sections.plan(section));
    }
    return this;
  }

  finish(): Plan {
    const { landed, hunks, notes, skippedFiles } = this;
    const rejection = this.rejection();
    const { made } = this.guesses;
    const commits = !rejection || this.rules.partial === true;
    return {
      ...(commits ? this.draft.footprint() : emptyFootprint()),
      tally: sumOf(commits ? landed.map(({ tally }) => tally) : []),
      range: landed.find(({ range }) => range)?.range,
      showsDiff: commits && (made.length > 0 || landed.some(({ tolerated }) => tolerated)),
      warnings: commits ? made.map((message) => ({ kind: "guess", message })) : [],
      skippedFiles: skippedFiles.length > 0 ? skippedFiles : undefined,
      hunks,
      notes,
      rejection,
    };
  }

  private record(section: FilePatch, result: SectionResult): void {
    const { file } = result;
    if ("error" in result) {
      this.errors.push(result.error);
      if (section.operation === "delete" && result.error.cause === "missing_file") {
        this.deletedAlready.add(result.error);
      }
      this.rejected.push(section);
      Object.assign(this.failureOf(file, section), { status: result.error.cause, error: result.error.message });
      return;
    }
    const { applied } = result;
    if (applied.failures.length > 0) {
      const failure = this.failureOf(file, section);
      failure.hunks ??= [];
      for (const miss of applied.failures) failure.hunks.push(miss);
      const { path } = failure;
      this.rejected.push(
        result.lands ? { operation: "modify", source: path, target: path, hunks: applied.rejected } : section,
      );
    }
    if (!result.lands) return;

    this.landed.push({ tally: applied.tally, range: applied.range, tolerated: applied.tolerated });
    append(this.hunks, file, applied.placed);
    append(this.notes, file, applied.notes);
  }

  private failureOf(file: string, { operation }: FilePatch): FileReport {
    const failure = this.failures.get(file) ?? { path: this.draft.tree.nameOf(file), operation };
    this.failures.set(file, failure);
    return failure;
  }

  private rejection(): Rejection | undefined {
    const files = [...this.failures.values()];
    const errors = [...this.errors, mismatch(files) ?? []].flat();
    // In a patch that has been applied, the files that it deletes are missing too.
    const fresh = errors.filter((error) => error.cause !== "already_applied" && !this.deletedAlready.has(error));
    const first = fresh[0] ?? errors.findLast(({ cause }) => cause === "already_applied") ?? errors[0];
    if (!first) return undefined;
    const hints = [...new Set([first, ...errors].map(({ hint }) => hint))].slice(0, 3).join(" ");
    const others = errors.length > 1 ? ` In all, ${plural(files.length, "file")} failed.` : "";
    const error = new SurepatchError(first.cause, first.message + others, hints);
    if (!this.rules.partial) return { error, files };
    return { error, files, patch: readable(formatPatch({ files: this.rejected }), this.settings.encoding) };
  }
}

function commitsOf(sections: FilePatch[]): FilePatch[][] {
  const commits: FilePatch[][] = [];
  for (const section of sections) {
    const last = commits.at(-1);
    if (last && last[0]?.commit === section.commit) last.push(section);
    else commits.push([section]);
  }
  return commits;
}

function append<T>(lists: Map<string, T[]>, key: string, items: T[]): void {
  const list = lists.get(key);
  if (list) for (const item of items) list.push(item);
  else if (items.length > 0) lists.set(key, items);
}
