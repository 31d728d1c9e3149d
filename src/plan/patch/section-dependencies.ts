/** The sections of a partial patch that stand or fall together, because one frees or fills a name for another. */

import { SurepatchError } from "../../errors.js";
import { type FilePatch, nameOf } from "../../patch/model.js";
import { append } from "../../text/lists.js";
import { foldersAbove } from "../../workspace/tree/paths.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { isAlreadyDone } from "./rejection.js";
import type { SectionPlanner, SectionResult } from "./section.js";

/** The tied sections that fail as a whole, and all that fall with them. `spare` gives a planner on a fresh draft. */
export function dependentFailures(
  sections: FilePatch[],
  tree: Tree,
  spare: () => SectionPlanner,
): Map<FilePatch, SectionResult> {
  const fallen = new Map<FilePatch, SectionResult>();
  const ties = new Dependencies(sections, tree);
  // Holding a section back may make another fail.
  for (let goesOn = ties.areAny; goesOn; ) {
    const known = fallen.size;
    const failures = [...spare().planAll(sections, fallen)].filter(
      ([section, result]) => !fallen.has(section) && failsWhole(section, result),
    );
    const falling = failures.filter(([section]) => ties.dependentsOf(section).length > 0);
    for (const [section, result] of falling) fallen.set(section, result);
    for (const [section] of falling) {
      for (const tied of ties.dependentsOf(section).filter((each) => !fallen.has(each))) {
        const result = { file: tree.resolve(nameOf(tied) ?? ""), error: heldBack(tied, section), isHeldBack: true };
        fallen.set(tied, result);
        falling.push([tied, result]);
      }
    }
    goesOn = fallen.size > known;
  }
  return fallen;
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

export class Dependencies {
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

  get areAny(): boolean {
    return [...this.steps.keys()].some((section) => this.dependentsOf(section).length > 0);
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
    const tied = [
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
    return tied.flatMap((other) => (other === step ? [] : other.section));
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

export const heldBack = (own: FilePatch, fallen: FilePatch): SurepatchError =>
  new SurepatchError(
    "conflict",
    `The step to ${describe(own)} is held back, since the one to ${describe(fallen)} was rejected.`,
    "Send the steps that were held back again, with the mended one.",
  );

function describe({ operation, source, target }: FilePatch): string {
  if (operation === "rename" || operation === "copy") return `${operation} ${source} to ${target}`;
  return `${operation === "mode" ? "modify" : operation} ${source ?? target}`;
}
