/** What one section of a patch does to the draft: to names and modes, and through `content.ts`, to bytes. */

import path from "node:path";
import { SurepatchError } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import { type FilePatch, startsFromNothing } from "../../patch/model.js";
import type { Placer, Reviser } from "../../place/place.js";
import type { Placement } from "../../place/placement.js";
import type { Decoded } from "../../text/encoding.js";
import { HAS_EXECUTABLE_BIT } from "../../workspace/disk.js";
import { type Draft, newFileMode } from "../../workspace/tree/draft.js";
import { foldName } from "../../workspace/tree/paths.js";
import { type Content, reread } from "../../workspace/tree/tree.js";
import type { Past } from "../past/past.js";
import {
  alreadyDone,
  type ContentResult,
  createContent,
  deleteContent,
  editContent,
  inTheWay,
  type SectionFile,
} from "./content.js";
import { PendingRenames, respeltDeletionsFirst } from "./renames.js";

/** What became of a section. One that `isHeldBack` failed only because another did. */
export type SectionResult = ContentResult & { file: string; isHeldBack?: boolean };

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

  private create(section: FilePatch, spelt: string): SectionResult {
    const { draft, past } = this;
    const present = draft.find(spelt);
    const file = present ? draft.pathOf(spelt) : spelt;
    const creationOf = (bytes: Buffer): string | undefined => past?.creationOf(file, bytes);
    const result = { file, ...createContent({ ...this.fileFor(section, file, present), creationOf }, this.guesses) };
    if ("error" in result || !result.lands || !result.bytes) return result;
    // Deleting a file and adding it again is how a model rewrites it, so a private file must stay private.
    const { mode, owner } = draft.removedFrom(file) ?? { mode: newFileMode() };
    if (present) draft.overwrite(file, { ...present, bytes: result.bytes });
    else draft.write(file, { bytes: result.bytes, mode: withMode(mode, section), owner });
    return result;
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
    const original =
      typeof section.deletes === "object" ? draft.read(draft.tree.resolve(section.deletes.copyOf)) : undefined;
    const isCopy = original?.bytes.equals(content.bytes);
    const place = this.placingWithPast(section, file, content, file);
    const result = { file, ...deleteContent(section, { ...this.fileFor(section, file, content), place, isCopy }) };
    if ("lands" in result && result.lands) draft.remove(file);
    return result;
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

  private edit(
    section: FilePatch,
    source: string,
    content: Content,
    file: string,
  ): { placement: Placement; edited: Content } {
    const place = this.placingWithPast(section, source, content, file);
    const { placement, bytes } = editContent(section, { name: this.nameOf(source), bytes: content.bytes, place });
    return { placement, edited: { bytes, mode: withMode(content.mode, section), owner: content.owner } };
  }

  /** Places a section in the text of `source`, in the light of that file's past. Its hunks count as those of `file`. */
  private placingWithPast(section: FilePatch, source: string, { bytes }: Content, file: string): SectionFile["place"] {
    return (text) => {
      const subject = { section, file: source, bytes, text, isPatched: this.hunksSeen.has(source) };
      return this.place(section, file, text, this.past?.reviserFor(subject, this.guesses));
    };
  }

  private fileFor(section: FilePatch, file: string, content: Content | undefined): SectionFile {
    return { name: this.nameOf(file), bytes: content?.bytes, place: (text) => this.place(section, file, text) };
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

/** The refusal of a rename that only respells a folder. */
const folderCase = (name: string): SurepatchError =>
  new SurepatchError(
    "unsupported",
    `The rename of ${name} would change only the case of a folder, and to this file system both spellings are one folder.`,
    "Move all the folder's files to a third name in one patch, and from there to the new spelling in another.",
  );
