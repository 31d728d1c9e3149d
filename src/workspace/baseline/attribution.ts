/** Turns the edits that catching up has found into changes: one for each call that made some, and one for all others. */

import path from "node:path";
import { countLines, sideOf } from "../../diff/files.js";
import { append } from "../../text/lists.js";
import { hashOf, tryStatOf } from "../disk.js";
import type { RecordedChange } from "../history/encode.js";
import { type ChangeLabel, OUTSIDE } from "../history/record.js";
import { type AgentCall, isOpen, keyOf, ownerOf } from "./calls.js";
import { type Checkout, withUncommittedWork } from "./checkout.js";
import type { Edit } from "./compare.js";
import type { Project } from "./project.js";

/** A change that catching up records. */
export interface CaughtChange {
  changes: RecordedChange[];
  label: ChangeLabel;
}

interface Facts {
  calls: AgentCall[];
  /** The key of the call that the hook which asks is opening or closing. */
  ownCall?: string;
  checkout?: Checkout;
  asksGit: boolean;
  roots: string[];
}

interface Share {
  edits: Edit[];
  label: ChangeLabel;
}

interface Attribution {
  /** In the order in which they are to be recorded. */
  shares: (Share & CaughtChange)[];
  /** Some edits are left for a later catching up. */
  isPartial: boolean;
}

export function attribute(edits: Edit[], project: Project, facts: Facts): Attribution {
  const owned = [...byOwner(edits, project, facts)];
  const decided = owned.filter(([call]) => !call || !mayHaveBeenDenied(call, facts));
  const shares = decided
    .flatMap(([call, its]) => sharesOf(its, call, facts))
    .filter((share) => share.edits.length > 0)
    .map((share) => {
      const changes = withRenames(share.edits);
      return { edits: share.edits, changes, label: { ...share.label, lines: linesOf(changes) } };
    });
  return { shares, isPartial: decided.length < owned.length };
}

/**
 * Whether a command is still open at the hook of another command of its session. It may be running, or it may have been
 * denied, so that what changed under it is the person's. Those edits wait until it closes or becomes dormant.
 * A checkout cannot wait, since it is noticed only once.
 */
function mayHaveBeenDenied(call: AgentCall, { calls, ownCall, checkout }: Facts): boolean {
  const own = calls.find((each) => keyOf(each) === ownCall);
  if (!own || own.files || call.files || checkout) return false;
  return isOpen(call) && call.session === own.session;
}

/** The edits of nobody come first, since they were most likely made before a call that is still open. */
function byOwner(edits: Edit[], { top }: Project, { calls, ownCall }: Facts): Map<AgentCall | undefined, Edit[]> {
  // A hook knows better than any clock that its own call has not begun yet, or that it has only now ended.
  const own = calls.find((call) => keyOf(call) === ownCall);
  const others = calls.filter((call) => call !== own);
  const candidates = own?.until === undefined ? others : [{ ...own, until: Infinity }, ...others];

  const owned = new Map<AgentCall | undefined, Edit[]>([[undefined, []]]);
  for (const edit of edits) {
    append(owned, ownerOf({ project: top, path: edit.path, changedAt: timeOf(edit) }, candidates), [edit]);
  }
  return owned;
}

/**
 * A time that is no earlier than an edit. A file that is gone has none of its own, but its folder has changed. One that
 * came here inside a renamed folder has an old time, but that folder has a new one.
 */
function timeOf({ path: file, folder, after }: Edit): number {
  const [outermostNew = ""] = path.relative(folder, file).split(path.sep);
  const witness = after ? path.join(folder, outermostNew) : folder;
  return Math.max(tryStatOf(witness)?.ctimeMs ?? 0, after?.stats.ctimeMs ?? 0);
}

/** What a checkout changed is not the call's, though it keeps the turn, so that an undo of that can tell of it. */
function sharesOf(edits: Edit[], call: AgentCall | undefined, { checkout, asksGit, roots }: Facts): Share[] {
  const description = checkout && `git ${checkout.action}`;
  if (!call) return [{ edits, label: { tool: OUTSIDE, description } }];
  const { tool, client, session, turn, prompt, command } = call;
  const label = { tool, client, session, turn, prompt, command };
  if (!checkout || call.files) return [{ edits, label }];

  const own = new Set(asksGit ? withUncommittedWork(edits, checkout, roots) : []);
  return [
    { edits: edits.filter((edit) => !own.has(edit)), label: { tool: OUTSIDE, turn, prompt, description } },
    { edits: [...own], label },
  ];
}

/** A file that is deleted, and created elsewhere just as it was, has been renamed. */
function withRenames(edits: Edit[]): RecordedChange[] {
  const deleted = new Map<string, string[]>();
  for (const { path: file, before, after } of edits) {
    if (before?.bytes.length && !after) append(deleted, hashOf(before.bytes), [file]);
  }
  return edits.map(({ path: file, before, after, folder, mayBeMoved }): RecordedChange => {
    const sources = before || !after ? [] : (deleted.get(after.hash) ?? []);
    const namesake = sources.findIndex((each) => path.basename(each) === path.basename(file));
    const [source] = sources.splice(Math.max(0, namesake), 1);
    if (source === undefined) return { path: file, before, after, folder, mayBeMoved };
    return { path: file, after, folder, origin: { path: source, by: "rename" } };
  });
}

function linesOf(changes: RecordedChange[]): ChangeLabel["lines"] {
  const renamed = new Set(changes.flatMap(({ path: file, origin }) => (origin ? [file, origin.path] : [])));
  const edited = changes.filter(({ path: file }) => !renamed.has(file));
  const { added, removed } = countLines(
    edited.map(({ path: file, before, after }) => ({ before: sideOf(file, before), after: sideOf(file, after) })),
  );
  return { added, removed };
}
