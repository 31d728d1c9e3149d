/** Turns the edits that catching up has found into changes: one for each call that made some, and one for all others. */

import path from "node:path";
import { countLines, sideOf } from "../../diff/files.js";
import { append } from "../../text/lists.js";
import { hashOf, tryStatOf } from "../disk.js";
import type { RecordedChange } from "../history/encode.js";
import { type ChangeLabel, OUTSIDE } from "../history/record.js";
import { type AgentCall, keyOf, ownerOf } from "./calls.js";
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

/** In the order in which they are to be recorded. */
export function attribute(edits: Edit[], project: Project, facts: Facts): (Share & CaughtChange)[] {
  return [...byOwner(edits, project, facts)]
    .flatMap(([call, owned]) => sharesOf(owned, call, facts))
    .filter((share) => share.edits.length > 0)
    .map((share) => {
      const changes = withRenames(share.edits);
      return { edits: share.edits, changes, label: { ...share.label, lines: linesOf(changes) } };
    });
}

/** The edits of nobody come first, since they were most likely made before a call that is still open. */
function byOwner(edits: Edit[], { top }: Project, { calls, ownCall }: Facts): Map<AgentCall | undefined, Edit[]> {
  // A hook knows better than any clock that its own call has not begun yet, or that it has only now ended.
  const own = calls.find((call) => keyOf(call) === ownCall);
  const others = calls.filter((call) => call !== own);
  const candidates = own?.until === undefined ? others : [{ ...own, until: Infinity }, ...others];

  const owned = new Map<AgentCall | undefined, Edit[]>([[undefined, []]]);
  for (const edit of edits) {
    // A file that is gone has no time of its own, and one that was moved here has an old one. Their folder has changed.
    const inFolder = edit.before && edit.after ? 0 : (tryStatOf(edit.folder)?.ctimeMs ?? 0);
    const changedAt = Math.max(inFolder, edit.after?.stats.ctimeMs ?? 0);
    append(owned, ownerOf({ project: top, path: edit.path, changedAt }, candidates), [edit]);
  }
  return owned;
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
