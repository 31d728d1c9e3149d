/**
 * A patch that landed by tolerance or by a guess did not do quite what its text says, so its text cannot undo it exactly.
 * Where the history shows what it really did, that is what a revert by patch takes back.
 *
 * Say that the patch removed `  x = 1`, and the file had that line with a tab. Reversed as it is written, the patch would
 * bring the line back with spaces. So it is replayed on the text that a change of the history found. If that gives the
 * text that the change left, this was the change, and the diff between those two texts is the true reverse.
 */

import { diffHunks } from "../../diff/hunks.js";
import { mergeThroughLayout } from "../../diff/layout/carry.js";
import type { Syntax } from "../../diff/layout/reformatting.js";
import { merge } from "../../diff/merge.js";
import { SurepatchError, UNDO_BY_ID, unlessRefused } from "../../errors.js";
import { Guesses } from "../../guesses.js";
import { changesNothing, type FilePatch, type Hunk, startsFromNothing } from "../../patch/model.js";
import { reversePatch } from "../../patch/reverse.js";
import { Placer, type Reviser } from "../../place/place.js";
import type { Placement } from "../../place/placement.js";
import { type Decoded, encode, fromString, tryDecode } from "../../text/encoding.js";
import { fingerprintOf } from "../../text/hashes.js";
import { append } from "../../text/lists.js";
import type { ChangeToFile } from "../../workspace/history/history.js";
import { isRevert } from "../../workspace/history/record.js";
import type { Draft } from "../../workspace/tree/draft.js";
import type { Content } from "../../workspace/tree/tree.js";
import { mayImplyRename } from "../names/doubtful-names.js";
import { isThere } from "../names/locate.js";
import { effectOf } from "./earlier-changes.js";
import type { Past } from "./past.js";

/** Corrects the sections of a reversed patch. */
export function asLanded(sections: FilePatch[], draft: Draft, past: Past, encoding: string | undefined): FilePatch[] {
  past.expect(sections, draft, true);
  const corrector = new Corrector(draft, past, new Placer({ encoding }, new Guesses(true)));
  return sections.map((section) => corrector.correct(corrector.withItsRename(section)));
}

class Corrector {
  /** For each name, the reversed edits so far. They are the ones that the patch made later. */
  private readonly laterEdits = new Map<string | undefined, FilePatch[]>();

  constructor(
    private readonly draft: Draft,
    private readonly past: Past,
    private readonly placer: Placer,
  ) {}

  /**
   * `--- old.py` over `+++ new.py` may be a rename, or two names for one file, and the text cannot say which. If the
   * history shows that it was taken as a rename, the revert renames the file back.
   */
  withItsRename(reversed: FilePatch): FilePatch {
    if (!mayImplyRename(reversed)) return reversed;
    const { source = "", target = "" } = reversed;
    const { tree } = this.draft;
    const wasRenamed = ({ reverted, entry }: ChangeToFile): boolean =>
      !reverted && entry.renamedFrom === tree.resolve(source);
    const isRename = !isThere(source, tree) && [...this.past.changesOf(tree.resolve(target))].some(wasRenamed);
    return isRename ? { ...reversed, operation: "rename", source: target, target: source } : reversed;
  }

  correct(reversed: FilePatch): FilePatch {
    const { operation, source, deletes } = reversed;
    if (operation === "delete" && deletes === undefined) return this.correctDeletion(reversed);
    if (operation !== "modify" && operation !== "rename") return reversed;
    const corrected = this.correctEdit(reversed);
    if (operation === "modify") append(this.laterEdits, source, [reversed]);
    return corrected;
  }

  /** An edit that landed just as it was written stays as it is, and so does one that the history does not know. */
  private correctEdit(reversed: FilePatch): FilePatch {
    const { source = "" } = reversed;
    const forward = forwardOf(reversed);
    const hunk = forward.hunks.find((each) => !changesNothing(each));
    const file = this.draft.tree.resolve(source);
    const present = hunk && this.draft.find(file);
    if (!hunk || !present) return reversed;
    // A change that was taken back counts too, and so keeps a second revert off a twin.
    for (const touch of this.past.changesTo(file, present.bytes).touchesWith(fingerprintOf(effectOf(hunk)))) {
      const version = this.past.history.sidesOf(touch);
      // A hunk that starts with `@@ -0,0` makes its file if that is missing, and then the revert deletes it.
      const mayHaveCreated = !version.before && startsFromNothing(forward);
      if (mayHaveCreated && this.creates(reversed, version.after)) {
        const isUnedited = this.creates(reversed, present);
        return isUnedited ? { ...reversed, operation: "delete", target: undefined } : reversed;
      }
      const [before, after] = [textIn(version.before, source), textIn(version.after, source)];
      if (!before || !after) continue;
      const subject = { section: forward, file, bytes: encode(before), text: before, isPatched: true };
      const merging: Reviser = (verdicts, target) => this.past.carryOver(subject, verdicts, target, new Guesses(true));
      const replay = (revise?: Reviser): Placement | undefined => {
        const placement = this.place(before, source, forward, revise);
        return placement?.result.bytes.equals(after.bytes) ? placement : undefined;
      };
      const placement = replay() ?? replay(merging);
      if (!placement) continue;
      const landedAsWritten = !placement.tolerated && placement.notes.length === 0;
      if (landedAsWritten) {
        // The reversed hunks are then for the text that the change left, which may have been formatted since.
        this.past.recall(file, encode(after));
        return reversed;
      }
      return {
        ...reversed,
        hunks: undoing(before, after, textIn(present, source), source, this.past.syntaxOf(source)),
      };
    }
    return reversed;
  }

  /** A new file that overwrote another gives way to that again. */
  private correctDeletion(reversed: FilePatch): FilePatch {
    const { source = "", commit } = reversed;
    const file = this.draft.tree.resolve(source);
    const creations = [...this.past.changesOf(file)].filter(isStandingCreation);
    if (!creations.some(({ entry }) => entry.overwritten)) return reversed;
    const own = creations.find((touch) => this.creates(reversed, this.past.history.sidesOf(touch).after));
    if (!own?.entry.overwritten) return reversed;

    const before = textIn(this.past.history.sidesOf(own).before, source);
    const created = this.place(fromString(""), source, forwardOf(reversed))?.result;
    if (!before || !created || !this.canTurn(created, before, source)) throw beyondHunks(source, own.record.id);
    const present = this.laterEdits.has(source) ? undefined : textIn(this.draft.read(file), source);
    return { operation: "modify", source, target: source, commit, hunks: undoing(before, created, present, source) };
  }

  /** Whether a section, with the patch's later edits to its file, makes just `content` from nothing. */
  private creates(reversed: FilePatch, content: Content | undefined): boolean {
    const { source = "" } = reversed;
    let text: Decoded | undefined = fromString("");
    for (const step of [reversed, ...(this.laterEdits.get(source) ?? []).toReversed()])
      text &&= this.place(text, source, forwardOf(step))?.result;
    return text !== undefined && content?.bytes.equals(text.bytes) === true;
  }

  /** Whether hunks can turn one text into another, byte for byte. */
  private canTurn(from: Decoded, to: Decoded, name: string): boolean {
    const placement = this.place(from, name, { operation: "modify", hunks: diffHunks(from, to) });
    return placement !== undefined && encode(placement.result).equals(encode(to));
  }

  /** Undefined unless every hunk lands. */
  private place(text: Decoded, name: string, section: FilePatch, revise?: Reviser): Placement | undefined {
    const placement = unlessRefused(() => this.placer.place(text, name, section, 1, revise));
    return placement?.failures.length === 0 ? placement : undefined;
  }
}

function isStandingCreation({ record, reverted, entry }: ChangeToFile): boolean {
  const isCreation = entry.overwritten || entry.replaced || !entry.before;
  return isCreation && !reverted && !isRevert(record);
}

const textIn = (content: Content | undefined, name: string): Decoded | undefined =>
  content && tryDecode(content.bytes, name);

/** As an edit, since a deletion by its hash has no reverse. */
const forwardOf = (reversed: FilePatch): FilePatch =>
  reversePatch({ files: [{ ...reversed, operation: "modify" }] }).files[0] ?? reversed;

/** The hunks that take a change back, around later edits if it can be. Otherwise they will fail, and say why. */
function undoing(before: Decoded, after: Decoded, present: Decoded | undefined, name: string, syntax?: Syntax): Hunk[] {
  const merged = present && merge(after.bytes, present.bytes, before.bytes, name);
  const reformatted = (): Buffer | undefined =>
    present && syntax && mergeThroughLayout(after.bytes, present.bytes, before.bytes, name, syntax);
  const bytes = merged && "bytes" in merged ? merged.bytes : reformatted();
  const hunks = present && bytes ? diffHunks(present, { ...present, bytes }) : [];
  return hunks.length > 0 ? hunks : diffHunks(after, before);
}

const beyondHunks = (name: string, id: string): SurepatchError =>
  new SurepatchError(
    "unsupported",
    `The patch overwrote ${name} in change ${id}, and no hunk can bring back what it held.`,
    UNDO_BY_ID,
  );
