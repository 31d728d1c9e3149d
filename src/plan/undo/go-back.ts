/**
 * Going back to a checkpoint: every file becomes what it was then, whoever has changed it.
 *
 * It compares two lists, the checkpoint's and the present one, and so needs no record of the changes in between. It is the
 * only plan that can delete a file which no record shows being made. So it deletes one only if both lists prove it new.
 */

import { asRefusal, SurepatchError, type Warning } from "../../errors.js";
import { quote, shortList } from "../../text/phrases.js";
import type { Baseline } from "../../workspace/baseline/baseline.js";
import { type Checkpoint, filesOf } from "../../workspace/baseline/checkpoints.js";
import { Copies } from "../../workspace/baseline/copies.js";
import type { FileList, ListedFile } from "../../workspace/baseline/file-list.js";
import type { Project } from "../../workspace/baseline/project.js";
import { realPathOf } from "../../workspace/disk.js";
import { branchOf, commitOf, repositoryOf } from "../../workspace/git.js";
import type { History } from "../../workspace/history/history.js";
import { MovedFolders } from "../../workspace/history/moved-folders.js";
import { type ChangeRecord, revertedBy } from "../../workspace/history/record.js";
import type { Draft } from "../../workspace/tree/draft.js";
import { protectedPath } from "../../workspace/tree/guard.js";
import { isInside } from "../../workspace/tree/paths.js";
import { type Plan, tallyOf } from "../plan.js";
import { authorsOf } from "./authors.js";
import { type ChangePart, undoingOf } from "./parts.js";
import { NAMES_TOLD, warningOnOnlyCopies } from "./undo.js";

const SHORT_COMMIT = 12;

/** A checkpoint, and its project's baseline, which has just been compared with the files. */
export interface Destination {
  checkpoint: Checkpoint;
  present: Baseline;
}

interface Options {
  force?: boolean;
  /** Only this file, or the files in this folder, go back. */
  filePath?: string;
}

/** There are several destinations where the roots hold several projects. */
export function planGoingBack(draft: Draft, history: History, destinations: Destination[], options: Options): Plan {
  const { tree } = draft;
  const folders = options.filePath === undefined ? tree.guard.roots : [tree.resolve(options.filePath)];
  const warnings = destinations.flatMap(({ checkpoint }) => warningsOnPlace(checkpoint, options.force));
  const planner = new RestorePlanner(draft, folders);
  const lists = destinations.map((destination) => ({ destination, list: planner.add(destination) }));
  const footprint = draft.footprint((file, refusal) => planner.skip(file, refusal));

  const parts = lists.flatMap(({ destination, list }) => planner.changesUndone(history, destination, list));
  const records = parts.map(({ record }) => record);
  const changed = footprint.changes.map(({ path }) => path);
  const authors = authorsOf(changed, standingIn(parts), tree, { namesUnrecorded: true });
  for (const { destination, list } of lists) warnings.push(...warningOnReach(destination.checkpoint, list, folders));
  if (authors !== "") warnings.push({ kind: "others", message: `This takes back the edits of ${authors}.` });
  return {
    ...footprint,
    restoredFolders: records.flatMap((record) => record.folders ?? []),
    tally: tallyOf(footprint, tree),
    ...undoingOf(parts),
    restoresCheckpoint: true,
    skippedFiles: planner.skipped.size > 0 ? [...planner.skipped.keys()].map((file) => tree.nameOf(file)) : undefined,
    warnings: [...warnings, ...planner.warnings(new Set(changed))],
  };
}

/** A change and its undo, both since the checkpoint, have left nothing to take back. */
function standingIn(parts: ChangePart[]): ChangeRecord[] {
  const ids = new Set(parts.map(({ record }) => record.id));
  const onlyUndoesThese = (record: ChangeRecord): boolean =>
    revertedBy(record).length > 0 && revertedBy(record).every((id) => ids.has(id));
  return parts.flatMap(({ record, reverted }) => (reverted || onlyUndoesThese(record) ? [] : record));
}

class RestorePlanner {
  /** By path, why a file does not go back. */
  readonly skipped = new Map<string, string>();
  /** The files that the checkpoint lacks, and that are not known to be new. */
  private readonly staying = new Set<string>();
  private readonly mayBeMoved: string[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly folders: string[],
  ) {}

  /** Removals go first, since a new file may be where a folder has to be. Answers with the checkpoint's list. */
  add({ checkpoint, present }: Destination): FileList {
    const { project } = checkpoint;
    const { tree } = this.draft;
    const then = filesOf(checkpoint);
    const linked = linkedFiles(project, then, present.list);
    for (const [name, { origin }] of present.list.files()) {
      const file = project.pathOf(name);
      if (then.file(name) || !then.covers(name) || !this.isWanted(file)) continue;
      const link = linked.get(file);
      if (origin === "found" || !then.wouldHave(name)) this.staying.add(file);
      else if (link) this.skipped.set(file, `${tree.nameOf(file)} is where ${tree.nameOf(link)} now leads.`);
      else this.attempt(file, present, () => this.draft.remove(file, project.pathOf(then.folderAbove(name))));
      if (origin === "moved") this.mayBeMoved.push(file);
    }

    const copies = new Copies(project.copies);
    for (const [name, listed] of then.files()) {
      const [file, now] = [project.pathOf(name), present.list.file(name)];
      const isSame = now?.hash === listed.hash && now.mode === listed.mode;
      if (isSame || !then.covers(name) || !this.isWanted(file)) continue;
      this.attempt(file, present, () => this.restore(file, listed, copies));
    }
    return then;
  }

  skip(file: string, { message }: SurepatchError): void {
    this.skipped.set(file, message);
  }

  /** The changes since the checkpoint, each with those of its files that are now as they were then. */
  changesUndone(history: History, { checkpoint, present }: Destination, then: FileList): ChangePart[] {
    const { project, lastChange } = checkpoint;
    const goesBack = ({ path }: { path: string }): boolean => {
      const name = project.nameOf(path);
      if (!isInside(project.top, path) || !this.isWanted(path) || !then.covers(name)) return false;
      // A file that is ignored, and was not there then, is in neither list and stays.
      const isAbsentAgain = then.wouldHave(name) && !this.staying.has(path) && !present.list.isHidden(name);
      return (then.file(name) !== undefined || isAbsentAgain) && !this.skipped.has(path);
    };
    return [...history.list(lastChange)].flatMap((change) => {
      const files = change.record.id > lastChange ? change.record.files.filter(goesBack) : [];
      // The undos of single hunks are among these changes too, so each file counts as a whole.
      return files.length > 0 ? { ...change, files, undoneHunks: new Map() } : [];
    });
  }

  /** `changed` are the paths that the plan really changes. */
  warnings(changed: Set<string>): Warning[] {
    const { tree } = this.draft;
    const moved = this.mayBeMoved.filter((file) => changed.has(file));
    const warnings = warningOnOnlyCopies(moved.map((file) => tree.nameOf(file)));
    const reasons = [...this.skipped.values()];
    if (reasons.length > 0) {
      const more = reasons.length > NAMES_TOLD ? ` So it is with ${reasons.length - NAMES_TOLD} more.` : "";
      warnings.push({
        kind: "dropped",
        message: `Some files stay as they are. ${reasons.slice(0, NAMES_TOLD).join(" ")}${more}`,
      });
    }
    if (this.staying.size > 0) {
      const names = shortList(
        Array.from(this.staying, (file) => tree.nameOf(file)),
        NAMES_TOLD,
      );
      const message = `The checkpoint lacks some files that stay, because they were there before they were watched: ${names}.`;
      warnings.push({ kind: "dropped", message });
    }
    return warnings;
  }

  private isWanted(file: string): boolean {
    return this.folders.some((folder) => isInside(folder, file));
  }

  /** Runs one file's step, unless a guard refuses that file. */
  private attempt(file: string, present: Baseline, step: () => void): void {
    const { tree } = this.draft;
    try {
      const name = tree.nameOf(file);
      if (present.wasProtected(file) || !tree.guard.admits(file)) throw protectedPath(name);
      tree.resolve(file);
      step();
    } catch (error) {
      this.skip(file, asRefusal(error));
    }
  }

  private restore(file: string, { hash, mode, owner }: ListedFile, copies: Copies): void {
    const now = this.draft.find(file);
    const bytes = copies.read(hash);
    if (bytes) this.draft.write(file, { bytes, mode, owner: now?.owner ?? owner }, { anySize: true });
    else this.skipped.set(file, `The checkpoint's copy of ${this.draft.tree.nameOf(file)} is lost or damaged.`);
  }
}

/**
 * The checkpoint's files that are now reached through a link, each by the path that it leads to. After
 * `mv a b; ln -s b a`, the link keeps `a` from being restored. To remove `b` as a new file would then leave neither.
 */
function linkedFiles(project: Project, then: FileList, present: FileList): Map<string, string> {
  const hidden = [...then.files()].filter(([name]) => !present.file(name) && present.isHidden(name));
  return new Map(hidden.map(([name]) => [realPathOf(project.pathOf(name)), project.pathOf(name)]));
}

/** A checkpoint that was made in a subfolder must not pass for one of the whole project. */
function warningOnReach({ project, name }: Checkpoint, then: FileList, folders: string[]): Warning[] {
  if (project.foldersWithin(folders).every((folder) => then.covers(project.nameOf(folder)))) return [];
  const covered = shortList(then.header.covered.map((each) => project.pathOf(each)));
  return [{ kind: "dropped", message: `The checkpoint ${quote(name)} holds only ${covered}, so all else stays.` }];
}

/** Going back in another folder or on another branch would wipe out work that has nothing to do with the checkpoint. */
function warningsOnPlace({ project, name, folderId, branch, commit }: Checkpoint, force = false): Warning[] {
  const repository = repositoryOf(project.top);
  const [branchNow, commitNow] = [branchOf(repository), repository && commitOf(repository)];
  const made = `The checkpoint ${quote(name)} was made`;
  const isOnOtherBranch = branch !== undefined && branchNow !== undefined && branch !== branchNow;
  const obstacles = [
    ...(new MovedFolders([project.top]).isReplaced(project.top, folderId)
      ? [`${made} in another folder that once had this path.`]
      : []),
    ...(isOnOtherBranch ? [`${made} on the branch ${branch}, and now ${branchNow} is checked out.`] : []),
  ];
  if (obstacles.length > 0 && !force) {
    throw new SurepatchError("conflict", obstacles, [
      isOnOtherBranch ? `Check out ${branch} first. Or:` : [],
      {
        tool: "To put its files here all the same, pass force.",
        shell: "To put its files here all the same, add --force.",
      },
    ]);
  }
  const notes = [...obstacles];
  if (commitNow !== undefined && commit !== commitNow) {
    const then = commit === undefined ? "before the first commit" : `at commit ${commit.slice(0, SHORT_COMMIT)}`;
    notes.push(
      `${made} ${then}, and ${commitNow.slice(0, SHORT_COMMIT)} is checked out now. Only the files go back, so git will show them as edited.`,
    );
  }
  return notes.map((message) => ({ kind: "branch", message }));
}
