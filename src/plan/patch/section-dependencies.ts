/** The sections of a partial patch that depend on each other, because one frees or fills a name for another. */

import { SurepatchError } from "../../errors.js";
import { type FilePatch, fileNameOf } from "../../patch/model.js";
import { append } from "../../text/lists.js";
import { foldersAbove } from "../../workspace/tree/paths.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { isAlreadyDone } from "./rejection.js";
import type { SectionPlanner, SectionResult } from "./section.js";

/**
 * The sections that fail as a whole although others depend on them, and those others, which are held back.
 * A step cannot be taken out of a draft again, so this is found out beforehand, with the planners on spare drafts
 * that `newPlanner` makes.
 */
export function dependentFailures(
  sections: FilePatch[],
  tree: Tree,
  newPlanner: () => SectionPlanner,
): Map<FilePatch, SectionResult> {
  const failed = new Map<FilePatch, SectionResult>();
  const dependencies = new Dependencies(sections, tree);
  const hasDependents = (section: FilePatch): boolean => dependencies.dependentsOf(section).length > 0;
  if (!sections.some(hasDependents)) return failed;
  // Holding a section back may make another fail.
  for (;;) {
    const fresh = [...newPlanner().planAll(sections, failed)].filter(
      ([section, result]) => !failed.has(section) && failsWhole(section, result) && hasDependents(section),
    );
    if (fresh.length === 0) return failed;
    for (const [section, result] of fresh) failed.set(section, result);
    for (const [section] of fresh) {
      for (const dependent of dependencies.dependentsOf(section).filter((each) => !failed.has(each))) {
        const file = tree.resolve(fileNameOf(dependent) ?? "");
        const result = { file, error: heldBack(dependent, section), isHeldBack: true };
        failed.set(dependent, result);
        fresh.push([dependent, result]);
      }
    }
  }
}

const failsWhole = (section: FilePatch, result: SectionResult): boolean =>
  "error" in result ? !isAlreadyDone({ section, error: result.error }) : !result.lands;

/** A section, with the absolute paths that it needs a file at, leaves empty, and puts a new file at. */
interface SectionPaths {
  section: FilePatch;
  order: number;
  needs?: string;
  frees?: string;
  fills?: string;
}

class Dependencies {
  private readonly steps: Map<FilePatch, SectionPaths>;
  private readonly needing = new Map<string | undefined, SectionPaths[]>();
  private readonly filling = new Map<string | undefined, SectionPaths[]>();
  /** The steps that free or fill a path inside each folder. */
  private readonly below = new Map<string | undefined, SectionPaths[]>();

  constructor(
    sections: FilePatch[],
    private readonly tree: Tree,
  ) {
    this.steps = new Map(sections.map((section, order) => [section, pathsOf(section, order, tree)]));
    for (const step of this.steps.values()) {
      const { needs, frees, fills } = step;
      if (needs) append(this.needing, needs, [step]);
      if (fills) append(this.filling, fills, [step]);
      for (const folder of [frees, fills].flatMap((file) => this.foldersOf(file))) append(this.below, folder, [step]);
    }
  }

  /** The sections that must not land if `section` fails as a whole. */
  dependentsOf(section: FilePatch): FilePatch[] {
    const step = this.steps.get(section);
    if (!step) return [];
    const { order, needs, frees, fills } = step;
    const isLater = (other: SectionPaths): boolean => other.order > order;
    const freesAFile = (other: SectionPaths): boolean => other.frees !== undefined;
    const at = (steps: Map<string | undefined, SectionPaths[]>, file: string | undefined): SectionPaths[] =>
      steps.get(file) ?? [];
    const dependents = [
      // Those that make room for it, or were to go on with its file.
      ...at(this.needing, fills).filter((other) => freesAFile(other) || isLater(other)),
      ...at(this.below, fills).filter(freesAFile),
      ...this.foldersOf(fills).flatMap((folder) => at(this.needing, folder).filter(freesAFile)),
      // Those that it makes room for.
      ...at(this.filling, frees).filter(isLater),
      ...at(this.below, frees),
      ...this.foldersOf(frees).flatMap((folder) => at(this.filling, folder)),
      // Those that remove what it was to copy.
      ...(section.operation === "copy" ? at(this.needing, needs).filter(freesAFile) : []),
    ];
    return dependents.flatMap((other) => (other === step ? [] : other.section));
  }

  private foldersOf(file: string | undefined): string[] {
    return file === undefined ? [] : foldersAbove({ path: file, folder: this.tree.guard.rootOf(file) });
  }
}

function pathsOf(section: FilePatch, order: number, tree: Tree): SectionPaths {
  const { operation } = section;
  const [source, target] = [section.source, section.target].map((name) => name && tree.resolve(name));
  const moves = operation === "rename" && source !== target;
  return {
    section,
    order,
    needs: source,
    frees: moves || operation === "delete" ? source : undefined,
    fills: moves || operation === "create" || operation === "copy" ? target : undefined,
  };
}

const heldBack = (own: FilePatch, failed: FilePatch): SurepatchError =>
  new SurepatchError(
    "conflict",
    `The step to ${describe(own)} is held back, since the one to ${describe(failed)} was rejected.`,
    "Send the steps that were held back again, with the mended one.",
  );

function describe({ operation, source, target }: FilePatch): string {
  if (operation === "rename" || operation === "copy") return `${operation} ${source} to ${target}`;
  return `${operation === "mode" ? "modify" : operation} ${source ?? target}`;
}
