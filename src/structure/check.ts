/**
 * The one check of what an edit does to a file's blocks. It compares them before and after, and finds what the edit's
 * author is unlikely to have meant. The blocks are worked out only if a changed line could matter to them.
 */

import { once } from "../once.js";
import { type Difference, LineMap } from "../text/line-map.js";
import { hasWord, isBlank, type Lines } from "../text/lines.js";
import { append } from "../text/lists.js";
import { Blocks, depthIn } from "./blocks.js";
import { clash, type Definition, definitionAt, definitionIn } from "./definitions.js";
import { isComment, isDecorator, mayBeWrapped, nameOf } from "./openers.js";

/** An edit that defines more names than this is checked for the first ones. */
const MOST_NAMES = 1000;

export interface StructureProblem {
  /**
   * `defined_twice`: a block has a function or a class twice. `orphaned`: a decorator, or the rest of a block, has
   * passed to another definition. `detached`: a comment, or the rest of a branch or a loop, has lost its owner. Edits
   * often mean that, so it is a problem only if the line is known to be unseen.
   */
  kind: "defined_twice" | "orphaned" | "detached";
  /** The line that the problem is about, in the old text. For a definition that the edit adds twice there is none. */
  line?: number;
  text: string;
  /** The old line at which the edit that causes it starts. */
  editAt: number;
}

/** A difference, with the texts of its new lines. */
export interface AddingDifference extends Difference {
  added: string[];
}

/** A text, and the edits that are made to it. */
interface EditedText {
  fileName: string;
  before: Lines;
  after: () => Lines;
  /** In order. None touches another. */
  edits: AddingDifference[];
  /** Whether the edit's author has shown that they know of an old line. */
  isShown(line: number): boolean;
  /** A test's title may come twice. But where no history can tell, it is the sign of a patch that is sent again. */
  countsTests: boolean;
}

/** Every problem that the edits make. A line that is `isShown` is never orphaned or detached. */
export function structureProblems(text: EditedText): StructureProblem[] {
  const check = new StructureCheck(text);
  const problems: (StructureProblem | undefined)[] = [...check.duplicates()];
  for (let i = 0; i < text.edits.length; i++) problems.push(check.lineAbove(i), check.lineBelow(i));
  return problems.filter((problem) => problem !== undefined);
}

class StructureCheck {
  private readonly old = once(() => new Blocks(this.text.before, this.text.fileName));
  private readonly fresh = once(() => new Blocks(this.text.after(), this.text.fileName));
  private readonly map = once(() => new LineMap(this.text.edits));

  constructor(private readonly text: EditedText) {}

  /** The added definitions that their block now has more often than before, and more than once. */
  *duplicates(): Generator<StructureProblem> {
    const { edits, fileName, countsTests } = this.text;
    const fresh: (Definition & { text: string; edit: Difference; at: number })[] = [];
    for (const edit of edits) {
      edit.added.forEach((text, offset) => {
        const at = edit.newStart + offset;
        const definition = mayBeWrapped(text)
          ? definitionAt(this.text.after(), at, fileName)
          : definitionIn(text, fileName);
        if (definition && (countsTests || !definition.isTest)) fresh.push({ ...definition, text, edit, at });
      });
    }
    if (fresh.length === 0) return;
    const now = definitionsNamed(fresh, this.text.after(), fileName);
    const then = once(() => definitionsNamed(fresh, this.text.before, fileName));
    for (const { identity, text, edit, at } of fresh) {
      const twins = (now.get(identity) ?? []).filter(
        (other) => other !== at && clash(this.fresh(), Math.min(other, at), Math.max(other, at)),
      );
      if (twins.length === 0) continue;
      const holder = this.fresh().within(at);
      const before = (then().get(identity) ?? []).filter((line) => this.old().within(line) === holder);
      const line = twins.map((twin) => this.map().originOf(twin)).find((origin) => origin !== undefined);
      if (before.length <= twins.length) yield { kind: "defined_twice", line, text, editAt: edit.oldStart };
    }
  }

  /** A decorator or a comment above an edit, which was for a definition that the edit removes or displaces. */
  lineAbove(index: number): StructureProblem | undefined {
    const { before, edits, isShown } = this.text;
    const edit = edits[index];
    if (!edit || edit.oldStart === 0) return undefined;
    const above = edit.oldStart - 1;
    const lead = before.at(above);
    const mayLead = isDecorator(lead) || isComment(lead) || /[)\]]\s*$/.test(lead);
    if (!mayLead || (isShown(above) && hasWord(lead))) return undefined;
    const changed = [before.range(edit.oldStart, edit.oldEnd), edit.added];
    if (!changed.flat().some((text) => nameOf(text) || mayBeWrapped(text))) return undefined;
    // An edit that ends in this same line could as well have been written one line higher.
    if (changed.some((texts, side) => texts.at(-1) === lead && changed[1 - side]?.length === 0)) return undefined;

    const old = this.old();
    const decorator = old.decoratorAbove(edit.oldStart);
    if (decorator === undefined) {
      const definition = old.decoratedBy(edit.oldStart) ?? edit.oldStart;
      const isGone = old.nameAt(definition) !== undefined && this.successorOf(definition) === undefined;
      return isComment(lead) && isGone ? this.problem("detached", above, edit) : undefined;
    }
    const decorated = old.decoratedBy(decorator);
    const isSeen = before.range(decorator, edit.oldStart).some((text, i) => hasWord(text) && isShown(decorator + i));
    if (decorated === undefined || isSeen) return undefined;
    const [successor, bearer] = [this.successorOf(decorated), this.fresh().decoratedBy(this.map().shifted(decorator))];
    const passes = successor === undefined || (bearer ?? successor) !== successor;
    return passes ? this.problem("orphaned", decorator, edit) : undefined;
  }

  /** The first line of words below an edit, if it now stands in another block than it did. */
  lineBelow(index: number): StructureProblem | undefined {
    const { before, edits, fileName, isShown } = this.text;
    const edit = edits[index];
    const ceiling = edits[index + 1]?.oldStart ?? before.count;
    let line = edit?.oldEnd ?? ceiling;
    // A closing bracket belongs to whatever it closes, and so counts only where it is shown.
    const counts = (text: string): boolean => (isShown(line) ? !isBlank(text) : hasWord(text));
    while (line < ceiling && !counts(before.at(line))) line++;
    if (!edit || line === ceiling || isShown(line)) return undefined;
    const [removed, inserted] = [before.range(edit.oldStart, edit.oldEnd), edit.added];
    const depth = depthIn(fileName, before.at(line));
    const isShallower = (text: string): boolean => hasWord(text) && depthIn(fileName, text) < depth;
    if (!removed.some(isShallower) && !inserted.some(isShallower)) return undefined;
    // An edit that starts with these same lines could as well have been written below them.
    const [only] = [removed, inserted].filter((_, side, both) => both[1 - side]?.length === 0);
    if (only && before.range(edit.oldEnd, line + 1).every((text, i) => text === only[i])) return undefined;

    const [old, fresh, moved] = [this.old(), this.fresh(), line + edit.newEnd - edit.oldEnd];
    const [was, is] = [openersOf(old, line), openersOf(fresh, moved)];
    const [owner, heir] = [innermostNamed(old, was) ?? was.at(-1), innermostNamed(fresh, is)];
    if (owner === undefined) return undefined;
    const successor = this.successorOf(owner);
    const isAdded = heir !== undefined && heir >= edit.newStart;
    // An opener with no lines of its own is meant for those below it, and so is the removal of an opener alone.
    if (isAdded && !fresh.lines.range(heir + 1, edit.newEnd).some(hasWord)) return undefined;
    if (successor === undefined && !before.range(owner + 1, edit.oldEnd).some(hasWord)) return undefined;
    const passes = successor === undefined ? old.nameAt(owner) !== undefined : isAdded && heir !== successor;
    // A further edit in the rest of the block shows that its author knows of that rest.
    const isKnown = index + 1 < edits.length && ceiling < old.rangeAt(owner).end;
    if (passes) return this.problem(isKnown ? "detached" : "orphaned", line, edit);
    return this.successorOf(was.at(-1) ?? owner) === is.at(-1) ? undefined : this.problem("detached", line, edit);
  }

  /** The new line that opens the block which an old line opened: the line itself, or what its edit has put in its place. */
  private successorOf(opener: number): number | undefined {
    const edit = this.map().changing(opener);
    if (!edit) return this.map().shifted(opener);
    const [old, fresh] = [this.old(), this.fresh()];
    const [name, depth] = [old.nameOfLine(opener), old.depthAt(opener)];
    const added = Array.from({ length: edit.newEnd - edit.newStart }, (_, i) => edit.newStart + i);
    const opens = (line: number): boolean => fresh.opens(line) && !isDecorator(fresh.lines.at(line));
    return (
      added.find((line) => name !== undefined && fresh.nameOfLine(line) === name) ??
      added.find((line) => opens(line) && fresh.depthAt(line) <= depth && !this.wasThere(line, edit))
    );
  }

  /** Whether an added line only puts back a definition that its edit removes. */
  private wasThere(line: number, { oldStart, oldEnd }: Difference): boolean {
    const name = this.fresh().nameAt(line);
    const removed = Array.from({ length: oldEnd - oldStart }, (_, i) => oldStart + i);
    return name !== undefined && removed.some((each) => this.old().nameOfLine(each) === name);
  }

  private problem(kind: StructureProblem["kind"], line: number, { oldStart }: Difference): StructureProblem {
    return { kind, line, text: this.text.before.at(line), editAt: oldStart };
  }
}

/** The blocks that a line stands under. A line that carries one on, as `} else {` does, is not under it. */
const openersOf = (blocks: Blocks, line: number): number[] =>
  blocks.around(line).filter((opener) => blocks.depthAt(opener) < blocks.depthAt(line));

const innermostNamed = (blocks: Blocks, openers: number[]): number | undefined =>
  openers.findLast((line) => blocks.nameAt(line) !== undefined);

/** The lines that define any of these names, by their identity. Only lines with such a word are looked at. */
function definitionsNamed(wanted: Definition[], lines: Lines, fileName: string): Map<string, number[]> {
  const words = new Set(wanted.map(({ name }) => name.match(/\w+/g)?.at(-1) ?? "\\W"));
  const anyWord = new RegExp(`\\b(?:${[...words].slice(0, MOST_NAMES).join("|")})\\b.*`, "g");
  const found = new Map<string, number[]>();
  let line = 0;
  for (const { index } of lines.bytes.toString("latin1").matchAll(anyWord)) {
    while (lines.offset(line + 1) <= index) line++;
    const identity = definitionAt(lines, line, fileName)?.identity;
    if (identity !== undefined) append(found, identity, [line]);
  }
  return found;
}
