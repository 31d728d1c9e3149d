/** What the tools that take line numbers share. */

import * as z from "zod/mini";
import type { SyntaxOf } from "../diff/layout/reformatting.js";
import { alreadyMade, type LineSource, staleRevision } from "../plan/lines/line-edits.js";
import type { EarlierChanges } from "../plan/past/earlier-changes.js";
import { decode, linesOf } from "../text/encoding.js";
import { hashOf, revisionOf } from "../workspace/disk.js";
import type { Draft } from "../workspace/tree/draft.js";
import type { Session } from "./session.js";

/** The argument that shifts lines by levels of indentation. */
export const indentSteps = z.int().check(z.minimum(-99), z.maximum(99));

/** A file as it is, and as it was at the revision that a call's numbers refer to. With none, they refer to the present. */
export function lineSourceOf(
  session: Session,
  draft: Draft,
  name: string,
  revision: string | undefined,
  syntaxOf?: SyntaxOf,
): LineSource {
  const { store, memory, settings } = session;
  const file = draft.tree.resolve(name);
  const bytes = draft.read(file)?.bytes;
  if (!bytes) throw draft.tree.missing(file);
  const present = linesOf(decode(bytes, name));
  const source = { name, present, numbered: present, encoding: settings.encoding };
  if (revision === undefined || revision === revisionOf(hashOf(bytes))) return source;

  const earlier = memory.bytesAt(file, revision) ?? store.history.bytesAt(file, revision);
  if (!earlier) throw staleRevision(`${name} is not at revision ${revision}, and no such revision is known.`);
  return { ...source, numbered: linesOf(decode(earlier, name)), syntax: syntaxOf?.(name) };
}

/** What the history knows of a file that a call edits by line numbers. Undefined if the draft has no such file. */
export function earlierChangesTo(session: Session, draft: Draft, name: string): EarlierChanges | undefined {
  const file = draft.tree.resolve(name);
  const bytes = draft.read(file)?.bytes;
  return bytes && session.past().changesTo(file, bytes);
}

/** Throws if a change of the history has made a call's edit already. */
export function refuseRepeat(changeId: string | undefined, name: string): void {
  if (changeId !== undefined) throw alreadyMade(`Change ${changeId} has already made this edit to ${name}.`);
}
