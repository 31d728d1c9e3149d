/**
 * What one call can know of its files' past: the versions that git and the server have, and the history.
 *
 * The placer first judges each hunk by the text alone. That can mislead: the function that a hunk was written for may be
 * gone, while a sibling has the same lines. This folder corrects those verdicts with facts, in four steps for each section.
 *
 * 1. Find the version that the section was written for (`versionFor`). It is the one that git's `index` line names, or
 *    else the newest that the server remembers on which all the hunks land. Often there is none, or none is needed.
 * 2. With a version, place each hunk there, and follow its lines to the present file (`earlier-version.ts`). A hunk whose
 *    lines and their neighbours are unchanged lands where they now are. Any other keeps the verdict of the text, unless
 *    that has put it on a look-alike (`carry-over.ts`). If it does not land, its lines may have changed only in layout,
 *    and then it lands after all (`after-formatter.ts`).
 * 3. Ask the history whether a change has made the hunk already, and whether that still shows (`earlier-changes.ts`).
 *    If so, the hunk is not made again at that place (`sent-again.ts`).
 * 4. Without a version, offer a hunk that differs from one place only in layout. With or without one, a hunk whose
 *    result is there in another layout is already applied (`after-formatter.ts`).
 *
 * Two more things rest on the past. Before a patch is reverted, `as-landed.ts` swaps its hunks for what they really did.
 * And once any plan is made, `unseen.ts` tells of what has changed since the caller saw the file, by its `picture.ts`.
 *
 * Most patches are for the file as it is, so each step first asks something cheap, and reads or diffs only if it must.
 */

import path from "node:path";
import { Reformatting, type Syntax, type SyntaxOf } from "../../diff/layout/reformatting.js";
import type { Warning } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import { memoize, once } from "../../once.js";
import { type FilePatch, isHashOfContent } from "../../patch/model.js";
import type { Verdict } from "../../place/decide/verdict.js";
import { checkNewHash } from "../../place/git-hashes.js";
import type { Target } from "../../place/match/target.js";
import type { Reviser } from "../../place/place.js";
import { splice } from "../../place/splice.js";
import { bomLength, type Decoded, linesOf, tryDecode } from "../../text/encoding.js";
import { isGitText } from "../../text/hashes.js";
import type { Lines } from "../../text/lines.js";
import { hashOf, unlessFailing } from "../../workspace/disk.js";
import { type Repository, readBlobs, repositoryOf } from "../../workspace/git.js";
import type { ChangeLookup, ChangeToFile, History } from "../../workspace/history/history.js";
import { formerPath } from "../../workspace/history/record.js";
import type { Draft } from "../../workspace/tree/draft.js";
import { appliedInLayout, carriedThroughLayout, offeredInLayout, type Reformatted } from "./after-formatter.js";
import { withEarlierVersion } from "./carry-over.js";
import { EarlierChanges } from "./earlier-changes.js";
import { EarlierVersion, mayFit, sureShift } from "./earlier-version.js";
import { withoutRepeats } from "./sent-again.js";

/** How many of a file's remembered versions a section is tried on. */
const VERSIONS_TRIED = 4;
/** How far back among the changes to a file its creation or its rename is sought. */
const CHANGES_READ = 200;

interface PastSources {
  history: History;
  /** The versions of a file that the server has shown, written or found, newest first. */
  versionsOf(file: string): { bytes: Buffer }[];
  asksGit: boolean;
  syntaxOf?: SyntaxOf;
}

/** A section, and the file that it is about to be placed in. */
interface Subject {
  section: FilePatch;
  file: string;
  bytes: Buffer;
  text: Decoded;
  /** Earlier sections of the patch have changed it, so these bytes are no surprise to the patch's author. */
  isPatched: boolean;
}

export class Past {
  /** The files whose present lines a refusal has shown. They count as remembered once the call is over. */
  readonly shown = new Map<string, Buffer>();
  readonly history: History;
  private readonly index: () => ChangeLookup = once(() => this.history.index());
  private readonly blobs = new Map<string, Buffer | undefined>();
  /** Why git could not be asked, if it could not, and the files that were placed without its answer. */
  private gitObstacle: string | undefined;
  private readonly unanswered = new Set<string>();
  private readonly recalled = new Map<string, { bytes: Buffer }>();
  private expected: { draft: Draft; sections: FilePatch[]; isReversed: boolean }[] = [];

  constructor(private readonly sources: PastSources) {
    this.history = sources.history;
  }

  /** Without the version that its `index` line names, a hunk for a deleted function can land in a sibling. */
  get warnings(): Warning[] {
    const [first, ...others] = this.unanswered;
    if (first === undefined) return [];
    const names = others.length === 0 ? first : `${first} and ${others.length} more`;
    const message = `The patch names another version of ${names}, and git could not be asked for it: ${this.gitObstacle}. So only the text shows where the hunks go. Check their places.`;
    return [{ kind: "git", message }];
  }

  /** Notes the hashes that git may be asked for, so that one process can answer for them all. */
  expect(sections: FilePatch[], draft: Draft, isReversed = false): void {
    this.expected.push({ draft, sections, isReversed });
  }

  /** Notes a version that the history shows a patch to be for. It counts as remembered, also in the command. */
  recall(file: string, bytes: Buffer): void {
    this.recalled.set(file, { bytes });
  }

  /** What corrects the placer's verdicts for one section. */
  reviserFor(subject: Subject, guesses: Guesses): Reviser {
    return (byText, target) => {
      const version = this.versionFor(subject, byText, target, guesses);
      const section = this.asReformatted(target, guesses);
      const carried = carriedFrom(version, byText, section);
      // The refusal shows the twins as they are now. A hunk that then picks one must be taken as written for this text.
      const hasTwin = carried.some(({ fact }) => fact?.kind === "twin");
      if (hasTwin && !subject.isPatched) this.shown.set(subject.file, subject.bytes);
      const changes = once(() => this.changesTo(subject.file, subject.bytes));
      const verdicts = withoutRepeats(carried, target, changes);
      if (!section) return verdicts;
      return appliedInLayout(version ? verdicts : offeredInLayout(verdicts, section), version, section);
    };
  }

  /** The verdicts in the light of the version that the section was written for, if that is known. */
  carryOver(subject: Subject, verdicts: Verdict[], target: Target, guesses: Guesses): Verdict[] {
    const version = this.versionFor(subject, verdicts, target, guesses);
    return carriedFrom(version, verdicts, this.asReformatted(target, guesses));
  }

  /** What tells a file's layout from its meaning, if anything does. */
  syntaxOf(name: string): Syntax | undefined {
    return this.sources.syntaxOf?.(name);
  }

  changesTo(file: string, bytes: Buffer): EarlierChanges {
    return new EarlierChanges(this.history, this.index(), file, bytes);
  }

  /** The latest changes to a file, newest first. Each is read when its turn comes. */
  changesOf(file: string): Iterable<ChangeToFile> {
    return this.history.touching(file, this.index()(file, CHANGES_READ));
  }

  /** The change that created a file with just these bytes, if that is the latest to have created it, and stands. */
  creationOf(file: string, bytes: Buffer): string | undefined {
    for (const { record, reverted, entry } of this.changesOf(file)) {
      const createsOrDeletes = !entry.before || !entry.after;
      if (createsOrDeletes && !reverted) return entry.after?.hash === hashOf(bytes) ? record.id : undefined;
    }
    return undefined;
  }

  /** The change that renamed `source` to `target`, if that stands and the file there is not the one that it replaced. */
  renameOf(source: string, target: string, present: Buffer): string | undefined {
    for (const { record, reverted, entry } of this.changesOf(target)) {
      if (reverted || formerPath(entry) === undefined) continue;
      return formerPath(entry) === source && entry.before?.hash !== hashOf(present) ? record.id : undefined;
    }
    return undefined;
  }

  private versionFor(
    subject: Subject,
    verdicts: Verdict[],
    target: Target,
    guesses: Guesses,
  ): EarlierVersion | undefined {
    return this.gitsVersion(subject, target, guesses) ?? this.rememberedVersion(subject, verdicts, target);
  }

  /** Undefined for a file whose layout cannot be told from its meaning. */
  private asReformatted(target: Target, guesses: Guesses): Reformatted | undefined {
    const { name, lines } = target;
    const syntax = this.syntaxOf(name);
    return (
      syntax && { target, reformatting: once(() => new Reformatting(lines, name, syntax)), mayGuess: guesses.allowed }
    );
  }

  /** The version that the section's `index` line names, if the repository has it and the hunks fit it exactly. */
  private gitsVersion({ section, text }: Subject, target: Target, guesses: Guesses): EarlierVersion | undefined {
    const { oldHash = "" } = section;
    if (!this.sources.asksGit || !isHashOfContent(oldHash)) return undefined;
    if (this.expected.length > 0 && !this.blobs.has(oldHash)) this.askGit();
    const blob = this.blobs.get(oldHash);
    if (!blob && this.gitObstacle) this.unanswered.add(target.name);
    const lines = blob && linesLike(blob, text, target);
    const version = lines && EarlierVersion.fitting(lines, target, true);
    // Without its BOM, or decoded from UTF-16, the text is not what git hashed.
    const isAsHashed = lines?.bytes.length === blob?.length;
    // A last hunk that is short may have been cut off, which git's hash of the result would show.
    if (version && isAsHashed && section.hunks.at(-1)?.isShort) {
      const fits = version.placed.map(({ fit }) => fit);
      checkNewHash(section, splice(lines, fits), target.name, guesses);
    }
    return version;
  }

  /**
   * The newest remembered version that the hunks were written for, if that can matter. It cannot where they all land on
   * a file that the caller knows as it is. If the file has changed behind the caller's back, even a hunk that lands may
   * have found a look-alike.
   */
  private rememberedVersion(subject: Subject, verdicts: Verdict[], target: Target): EarlierVersion | undefined {
    const known = this.sources.versionsOf(subject.file);
    const remembered = known.length > 0 ? known : [this.recalled.get(subject.file) ?? []].flat();
    const others = remembered.filter(({ bytes }) => !bytes.equals(subject.bytes));
    const isKnown = subject.isPatched || others.length < remembered.length;
    if (isKnown && verdicts.every(({ status }) => status === "lands")) return undefined;
    for (const { bytes } of others.slice(0, VERSIONS_TRIED)) {
      const lines = linesLike(bytes, subject.text, target);
      if (!lines) continue;
      // Hunks that stand at their stated lines in both versions mean the same for both.
      const shiftOf = sureShift(lines, target.lines, target.name);
      const isAsStated = ({ status, fit, findings }: Verdict): boolean =>
        status === "lands" && fit === findings.statedFit && shiftOf(fit) === 0;
      if (verdicts.every(isAsStated)) return undefined;
      const version = EarlierVersion.fitting(lines, target, false);
      if (version) return version;
    }
    return undefined;
  }

  /** Reads every expected blob that is not its file as that now is. */
  private askGit(): void {
    const expected = this.expected.splice(0);
    const [draft, repositoryAt] = [expected.at(-1)?.draft, memoize(repositoryOf)];
    const repositories = new Map<string, Repository>();
    const wanted = new Set<string>();
    for (const { sections, isReversed } of expected) {
      for (const { operation, source, oldHash, newHash, hunks } of sections) {
        const editsLines = operation !== "delete" && hunks.length > 0;
        const file = source && editsLines ? unlessFailing(() => draft?.tree.resolve(source)) : undefined;
        if (!file) continue;
        const repository = repositoryAt(path.dirname(file));
        const present = repository && unlessFailing(() => draft?.read(file));
        for (const hash of isReversed ? [oldHash, newHash] : [oldHash]) {
          if (!hash || this.blobs.has(hash) || !/^[0-9a-f]{4,64}$/.test(hash)) continue;
          if (repository) repositories.set(repository.top, repository);
          if (!present || !isGitText(present.bytes, hash)) wanted.add(hash);
        }
      }
    }
    const roots = draft?.tree.guard.roots ?? [];
    const answer = wanted.size > 0 ? readBlobs([...repositories.values()], [...wanted], roots) : undefined;
    this.gitObstacle ??= answer?.obstacle;
    for (const hash of wanted) this.blobs.set(hash, answer?.blobs.get(hash));
  }
}

function carriedFrom(
  version: EarlierVersion | undefined,
  byText: Verdict[],
  section: Reformatted | undefined,
): Verdict[] {
  if (!version) return byText;
  const verdicts = withEarlierVersion(byText, version);
  return section ? carriedThroughLayout(verdicts, version, section) : verdicts;
}

/** `bytes` as lines like the target's, if they are text of the same kind as `present` and the hunks may fit them. */
function linesLike(bytes: Buffer, present: Decoded, target: Target): Lines | undefined {
  const isWide = present.encoding === "utf16le" || present.encoding === "utf16be";
  const text = isWide || mayFit(bytes, target.hunks) ? tryDecode(bytes, target.name) : undefined;
  if (text?.encoding !== present.encoding) return undefined;
  const showsBom = target.lines.bytes.length === present.bytes.length && bomLength(present) > 0;
  return linesOf(text, showsBom ? 0 : bomLength(text));
}
