/** What one section of a patch does to the draft. */

import path from "node:path";
import type { SurepatchError } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import { type FilePatch, startsFromNothing } from "../../patch/model.js";
import type { Placement, Placer, Reviser } from "../../place/place.js";
import { type Decoded, decode, encode, fromString, linesOf, tryDecode } from "../../text/encoding.js";
import { HAS_EXECUTABLE_BIT } from "../../workspace/disk.js";
import { type Draft, newFileMode } from "../../workspace/tree/draft.js";
import { foldName } from "../../workspace/tree/paths.js";
import { type Content, reread } from "../../workspace/tree/tree.js";
import type { Past } from "../past/past.js";
import { PendingRenames, respeltDeletionsFirst } from "./renames.js";
import { alreadyDone, folderCase, inTheWay, whyNotDeleted } from "./section-refusals.js";

/** What became of a section: its hunks were placed, or it failed as a whole. */
export type SectionResult = { file: string } & (
  | { placement: Placement; lands: boolean }
  | { error: SurepatchError; isHeldBack?: boolean }
);

/** Makes the changes of sections in a draft. A section that fails is a result, and is not thrown. */
export class SectionPlanner {
  private readonly hunksSeen = new Map<string, number>();
  private renames: PendingRenames;

  constructor(
    private readonly draft: Draft,
    private readonly placer: Placer,
    private readonly guesses: Guesses,
    private readonly past?: Past,
  ) {
    this.renames = new PendingRenames(draft, []);
  }

  /** Plans the sections in turn, but for those whose result is `settled`, which stay out of the draft. */
  *planAll(sections: FilePatch[], settled?: Map<FilePatch, SectionResult>): Generator<[FilePatch, SectionResult]> {
    for (const commit of commitsOf(sections)) {
      const open = settled ? commit.filter((section) => !settled.has(section)) : commit;
      this.renames = new PendingRenames(this.draft, open);
      for (const section of respeltDeletionsFirst(commit, this.draft.tree))
        yield [section, settled?.get(section) ?? this.plan(section)];
    }
  }

  private plan(section: FilePatch): SectionResult {
    const { draft } = this;
    const { tree } = draft;
    const source = draft.pathOf(tree.resolve(section.source ?? section.target ?? ""));
    const target = section.target ? tree.resolveNew(section.target) : source;
    switch (section.operation) {
      case "create":
        return this.create(section, target);
      case "delete":
        return this.delete(section, source);
      case "rename":
        return source === target
          ? this.renameToItself(section, source)
          : this.renameOrCopy(section, source, target, "rename");
      case "copy":
        return this.renameOrCopy(section, source, target, "copy");
      default:
        return this.modify(section, source === target || draft.read(source) ? source : draft.pathOf(target));
    }
  }

  /** A rename whose two names lead to the name that the file has. */
  private renameToItself(section: FilePatch, file: string): SectionResult {
    const [from = "", to = ""] = [section.source, section.target].map((name = "") => path.normalize(name));
    const isRespelling = from !== to && foldName(from) === foldName(to) && this.draft.read(file);
    if (isRespelling && !file.endsWith(to)) return { file, error: folderCase(this.nameOf(file)) };
    if (isRespelling && section.hunks.length === 0) {
      return { file, error: alreadyDone(this.nameOf(file), "already has that name") };
    }
    return this.modify(section, file);
  }

  private create(section: FilePatch, file: string): SectionResult {
    const placement = this.place(section, file, fromString(""));
    const { bytes } = placement.result;
    if (this.draft.find(file)) return this.overwrite(this.draft.pathOf(file), placement);
    const lands = placement.failures.length === 0;
    // Deleting a file and adding it again is how a model rewrites it, so a private file must stay private.
    const { mode, owner } = this.draft.removedFrom(file) ?? { mode: newFileMode() };
    if (lands) this.draft.write(file, { bytes, mode: withMode(mode, section), owner });
    return { file, placement, lands };
  }

  private overwrite(file: string, placement: Placement): SectionResult {
    const [present, { bytes }] = [this.draft.read(file), placement.result];
    const name = this.nameOf(file);
    const changeId = present && this.past?.creationOf(file, bytes);
    const made = changeId && `was created by change ${changeId}`;
    if (present?.bytes.equals(bytes))
      return { file, error: alreadyDone(name, made ?? "already has just this content") };
    const state = made ? `${made}, and has been edited since` : "exists";
    const guess = `The patch creates ${name}, which ${state}: all that it holds is replaced.`;
    if (!present || placement.failures.length > 0 || !this.guesses.take(guess, { path: name }))
      return { file, error: made ? alreadyDone(name, state) : inTheWay(name) };
    const replaced = tryDecode(present.bytes, file);
    placement.tally.removed += replaced ? linesOf(replaced).count : 0;
    this.draft.overwrite(file, { ...present, bytes });
    return { file, placement, lands: true };
  }

  private modify(section: FilePatch, file: string): SectionResult {
    const content = this.draft.read(file);
    if (!content) {
      if (startsFromNothing(section)) return this.create(section, file);
      return { file, error: this.draft.tree.missing(file, 'Check the path. To create the file, use "--- /dev/null".') };
    }
    const { placement, edited } = this.edit(section, file, content, file);
    if (section.operation === "mode" && edited.mode === content.mode && HAS_EXECUTABLE_BIT) {
      return { file, error: alreadyDone(this.nameOf(file), "already has that mode") };
    }
    this.draft.write(file, edited);
    return { file, placement, lands: true };
  }

  private delete(section: FilePatch, file: string): SectionResult {
    const { draft } = this;
    const content = draft.read(file);
    if (!content) return { file, error: draft.tree.missing(file) };
    const { deletes, hunks } = section;
    const name = this.nameOf(file);
    const text = hunks.length > 0 ? decode(content.bytes, name) : tryDecode(content.bytes, name);
    const placement = this.place(section, file, text ?? fromString(""));
    if (placement.failures.length > 0) return { file, placement, lands: false };

    const left = linesOf(placement.result);
    const isCopy =
      typeof deletes === "object" && draft.read(draft.tree.resolve(deletes.copyOf))?.bytes.equals(content.bytes);
    const error = isCopy ? undefined : whyNotDeleted(section, name, content.bytes, text && left);
    if (error) return { file, error };
    placement.tally.removed += left.count;
    draft.remove(file);
    return { file, placement, lands: true };
  }

  private renameOrCopy(section: FilePatch, source: string, file: string, by: "rename" | "copy"): SectionResult {
    const { draft, renames } = this;
    const content = renames.contentFor(section, source);
    const repeat = by === "rename" ? this.repeatedRename(source, file, content !== undefined) : undefined;
    if (repeat) return { file, error: repeat };
    if (!content) {
      if (by === "rename" && draft.find(file)) {
        return { file, error: alreadyDone(this.nameOf(file), `exists, and ${section.source} does not`) };
      }
      // For a folder, this throws the better refusal.
      draft.tree.read(source);
      return { file, error: draft.tree.missing(source) };
    }
    const taken = draft.pathOf(file);
    const changesOnlyCase = by === "rename" && taken === source;
    if (!changesOnlyCase && !renames.makeWay(section, taken)) {
      if (renames.isUnderWay(section)) throw inTheWay(this.nameOf(file));
      return { file, error: inTheWay(this.nameOf(file)) };
    }

    const { placement, edited } = this.edit(section, source, content, file);
    const origin = by === "rename" ? renames.takeAway(section, source) : { path: source, by };
    draft.write(file, by === "copy" ? asCopy(edited) : edited);
    draft.setOrigin(file, origin);
    return { file, placement, lands: true };
  }

  /** The refusal for a rename that the history has made already. In a swap, making it again may be guessed. */
  private repeatedRename(source: string, file: string, hasSource: boolean): SurepatchError | undefined {
    const present = this.past && this.draft.tree.stat(file)?.isFile() ? reread(file) : undefined;
    const id = present && this.past?.renameOf(source, file, present.bytes);
    if (!id || (hasSource && !this.renames.isFreed(file))) return undefined;
    const [to, from] = [this.nameOf(file), this.nameOf(source)];
    const guess = `Change ${id} has already renamed ${from} to ${to}. That is done again.`;
    return hasSource && this.guesses.take(guess, { path: to })
      ? undefined
      : alreadyDone(to, `was renamed from ${from} by change ${id}`);
  }

  /** Without hunks the content is never looked at, so it may be binary. */
  private edit(
    section: FilePatch,
    source: string,
    content: Content,
    file: string,
  ): { placement: Placement; edited: Content } {
    const decoded = section.hunks.length > 0 ? decode(content.bytes, this.nameOf(source)) : fromString("");
    const subject = {
      section,
      file: source,
      bytes: content.bytes,
      text: decoded,
      isPatched: this.hunksSeen.has(source),
    };
    const placement = this.place(section, file, decoded, this.past?.reviserFor(subject, this.guesses));
    const bytes = placement.tally.hunks === 0 ? content.bytes : encode(placement.result);
    return { placement, edited: { bytes, mode: withMode(content.mode, section), owner: content.owner } };
  }

  private place(section: FilePatch, file: string, decoded: Decoded, revise?: Reviser): Placement {
    const seen = this.hunksSeen.get(file) ?? 0;
    this.hunksSeen.set(file, seen + section.hunks.length);
    return this.placer.place(decoded, this.nameOf(file), section, seen + 1, revise);
  }

  private nameOf(file: string): string {
    return this.draft.tree.nameOf(file);
  }
}

/** A copy is its maker's, as with cp. But where the owner and the group decide who may read, they stay. */
const asCopy = ({ bytes, mode, owner }: Content): Content => ({
  bytes,
  mode: mode & ~0o7000,
  owner: (mode & 0o044) === 0o044 ? undefined : owner,
});

/** git records only whether a file is executable, so the other bits stay. */
function withMode(mode: number, { oldMode, newMode }: FilePatch): number {
  if (newMode === undefined || newMode === oldMode || !HAS_EXECUTABLE_BIT) return mode;
  if (newMode !== 0o755) return mode & ~0o111;
  return mode & 0o100 ? mode : mode | ((mode & 0o444) >> 2);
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
