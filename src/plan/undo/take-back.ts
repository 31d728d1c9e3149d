/** Takes the files of one change back in a draft, around whatever has been edited since. */

import { differOnlyInLayout, mergeThroughLayout } from "../../diff/layout/carry.js";
import type { SyntaxOf } from "../../diff/layout/reformatting.js";
import { type ForcedMerge, forceMerge, merge } from "../../diff/merge.js";
import type { Warning } from "../../errors.js";
import { encode, linesOf, tryDecode } from "../../text/encoding.js";
import { hasWord } from "../../text/lines.js";
import { plural, quote } from "../../text/phrases.js";
import { secretIn } from "../../text/secrets.js";
import type { RestoredFile } from "../../workspace/history/contents.js";
import type { Draft, Origin } from "../../workspace/tree/draft.js";
import type { Content } from "../../workspace/tree/tree.js";

/** A file that is to have `path` again, once all others have left the names that the change gave them. */
interface ReturningFile {
  path: string;
  content: Content;
  origin?: Origin;
}

const LINES_QUOTED = 3;

/** The undo of one change's files. A later edit that is in the way is a problem, or with `force` a warning. */
export class TakeBack {
  /** By path, what is in the way, in the words that follow the file's name. */
  readonly problems = new Map<string, string>();
  readonly warnings: Warning[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly force = false,
    private readonly syntaxOf?: SyntaxOf,
    /** The change is what a hook found after a shell command. */
    private readonly isOfShell = false,
  ) {}

  undo(files: RestoredFile[]): void {
    const returning = files.flatMap((file) => this.takeBack(file) ?? []);
    for (const file of returning) this.bringBack(file);
  }

  /** Answers whether the undo goes on although a later edit is in the way. `loss` says what becomes of that edit. */
  overrides(path: string, problem: string, loss: string): boolean {
    if (this.force) {
      const message = `${this.draft.tree.nameOf(path)} ${problem}. ${loss} Undoing this undo restores that.`;
      this.warnings.push({ kind: "overwritten", message });
    } else if (!this.problems.has(path)) this.problems.set(path, problem);
    return this.force;
  }

  /** Undoes an edit or a creation, and the first half of a rename. */
  private takeBack(file: RestoredFile): ReturningFile | undefined {
    const { draft } = this;
    const { path, renamedFrom, before, after, folder } = file;
    if (!after) return before && { path, content: before };
    const present = draft.find(path);
    if (!before) {
      if (present && this.mayRemove(path, after, present)) draft.remove(path, folder);
      return undefined;
    }
    if (!present) {
      const isBack = renamedFrom !== undefined && draft.find(renamedFrom)?.bytes.equals(before.bytes);
      const returns = !isBack && this.overrides(path, "has been removed since", "It is back, and its removal is lost.");
      return returns ? { path: renamedFrom ?? path, content: before } : undefined;
    }
    const bytes = this.earlierBytes({ ...file, before, after }, present.bytes);
    if (!bytes) return undefined;
    const content = { bytes, mode: present.mode === after.mode ? before.mode : present.mode, owner: present.owner };
    if (renamedFrom !== undefined) return { path: renamedFrom, content, origin: draft.remove(path, folder) };
    draft.write(path, content, { anySize: true });
    return undefined;
  }

  private mayRemove(path: string, created: Content, present: Content): boolean {
    if (created.bytes.equals(present.bytes)) return true;
    const syntax = this.syntaxOf?.(path);
    if (syntax && differOnlyInLayout(created.bytes, present.bytes, syntax)) {
      this.warnOfLayout(path, "It is removed all the same.");
      return true;
    }
    // Hooks record no edit to a binary file. So a database that one command made and the next one filled would otherwise
    // stop the undo of the whole turn. Whose its present content is cannot be known, and so it stays.
    if (this.isOfShell && !this.force && !tryDecode(created.bytes, path)) {
      const message = `${this.draft.tree.nameOf(path)} stays. It is a binary file that has changed since a command made it.`;
      this.warnings.push({ kind: "dropped", message });
      return false;
    }
    return this.overrides(path, "was edited after it was created", "It is removed, and those edits with it.");
  }

  /** What a file would hold had the change not edited it. Undefined if a later edit is in the way. */
  private earlierBytes(file: RestoredFile & { before: Content; after: Content }, present: Buffer): Buffer | undefined {
    const { path, renamedFrom, replaced, before, after } = file;
    if (present.equals(after.bytes)) return before.bytes;
    const whole = (problem: string): Buffer | undefined =>
      this.overrides(path, problem, "All that it held is overwritten.") ? before.bytes : undefined;
    const isBack = renamedFrom === undefined && present.equals(before.bytes);
    if (replaced && !isBack) return whole("was edited after it took that name");

    const merged = mergeBytes(after.bytes, present, before.bytes, path);
    if (!merged) return whole("has been changed since, and binary content cannot be merged");
    if ("bytes" in merged) return merged.bytes;
    const syntax = this.syntaxOf?.(path);
    const reformatted = syntax && mergeThroughLayout(after.bytes, present, before.bytes, path, syntax);
    if (reformatted) {
      if (!reformatted.equals(present)) this.warnOfLayout(path, "Any lines that came back have not been formatted.");
      return reformatted;
    }
    const problem = `has been edited since, at line ${merged.conflictLine}`;
    const forced = this.force ? merged.force() : undefined;
    if (!forced || forced.lostLines) this.overrides(path, problem, describeLoss(forced?.lostLines));
    else {
      const message = `${this.draft.tree.nameOf(path)} ${problem}. That edit stays, so check that it fits the earlier text.`;
      this.warnings.push({ kind: "changed", message });
    }
    return forced?.bytes;
  }

  private warnOfLayout(path: string, outcome: string): void {
    const message = `What the change wrote in ${this.draft.tree.nameOf(path)} has changed since, but only in layout. ${outcome}`;
    this.warnings.push({ kind: "changed", message });
  }

  /** Gives a deleted or renamed file its name back. */
  private bringBack({ path, content, origin }: ReturningFile): void {
    const { draft } = this;
    const present = draft.find(path);
    if (present) {
      const isBack = !origin && present.bytes.equals(content.bytes);
      if (isBack || !this.overrides(path, "exists again", "The earlier file overwrites it.")) return;
      draft.remove(path);
    }
    draft.write(path, content, { anySize: true });
    draft.setOrigin(path, origin);
  }
}

function describeLoss(lines: string[] = []): string {
  if (lines.length === 0) return "Lines that had been removed are back.";
  const quoted = lines.filter((text) => hasWord(text) && !secretIn(text)).slice(0, LINES_QUOTED);
  const sample = quoted.map((text) => quote(text.trim())).join(", ");
  const count = `${plural(lines.length, "line")} of later edits ${lines.length === 1 ? "is" : "are"} overwritten`;
  return sample === "" ? `${count}.` : `${count}${quoted.length < lines.length ? ", such as" : ":"} ${sample}.`;
}

/** The bytes of a merge. Or else a line of `ours` at which the edits meet, and the way to let the text of `theirs` win. */
type MergedBytes = { bytes: Buffer } | { conflictLine: number; force(): ForcedMerge };

/** Merges the contents of files. Undefined for binary ones. Only UTF-16 needs decoding to be split into lines. */
export function mergeBytes(base: Buffer, ours: Buffer, theirs: Buffer, path: string): MergedBytes | undefined {
  if (base.equals(theirs) || ours.equals(theirs)) return { bytes: ours };
  const [a, b, c] = [base, ours, theirs].map((bytes) => tryDecode(bytes, ""));
  if (!a || !b || !c) return undefined;
  const alike = a.encoding === b.encoding && a.encoding === c.encoding;
  const texts: [Buffer, Buffer, Buffer] = alike ? [a.bytes, b.bytes, c.bytes] : [base, ours, theirs];
  const stored = (bytes: Buffer): Buffer => (alike ? encode({ ...a, bytes }) : bytes);
  const merged = merge(...texts, path);
  if ("bytes" in merged) return { bytes: stored(merged.bytes) };
  const force = (): ForcedMerge => {
    // Lines of UTF-16 cannot stand among those of another encoding, so there all of the earlier text wins.
    const isMixed = !alike && [a, b, c].some(({ encoding }) => encoding.startsWith("utf16"));
    if (isMixed) return { bytes: theirs, lostLines: linesOf(b).range(0, Infinity) };
    const forced = forceMerge(...texts);
    return { ...forced, bytes: stored(forced.bytes) };
  };
  return { ...merged, force };
}
