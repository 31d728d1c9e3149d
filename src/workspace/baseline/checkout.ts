/**
 * Tells an agent's edits from what git did for it. After `git checkout old`, most files differ, but taking that back
 * would leave the old branch checked out with the new one's files. git's log of `HEAD` shows that it happened.
 */

import path from "node:path";
import { readPart, statOf, unlessFailing } from "../disk.js";
import { type Repository, readCommittedFiles } from "../git.js";
import { relativeName } from "../tree/paths.js";
import type { Edit } from "./compare.js";

/** Enough for a long rebase. */
const TAIL_SIZE = 256 * 1024;
const LOG_LINE = /^([0-9a-f]+) ([0-9a-f]+) [^\t]*\t?(.*)/;
/** These make a new commit out of work that was asked for, where the others go to a commit that was there. */
const COMMITS = /^(?:commit|revert|cherry-pick|am)\b/;

/** A move of `HEAD` to another commit, other than by committing. */
export interface Checkout {
  repository: Repository;
  /** The commit that was checked out at the start, and those that were then made on top of it. */
  left: string[];
  /** In git's words, such as "checkout: moving from main to old". */
  action: string;
}

/** The last lines of git's log of `HEAD`, oldest first. */
export function headLogOf({ gitDir }: Repository): string[] {
  const file = path.join(gitDir, "logs", "HEAD");
  const tail = unlessFailing(() => readPart(file, Math.max(0, (statOf(file)?.size ?? 0) - TAIL_SIZE), TAIL_SIZE));
  return (tail?.toString().split("\n") ?? []).filter((line) => line !== "");
}

/**
 * The checkout that `log` shows after the line `known`. Only the end counts: to come back to the first commit, or to one
 * that was made on top of it, is none. So neither is `git commit && git switch main && git merge --ff-only topic`.
 */
export function checkoutSince(repository: Repository, log: string[], known: string | undefined): Checkout | undefined {
  const start = known === undefined ? 0 : log.lastIndexOf(known) + 1;
  if (known !== undefined && start === 0) return undefined;
  const steps = log.slice(start).flatMap((line) => {
    const [, from, to, action = ""] = LOG_LINE.exec(line) ?? [];
    return from === undefined || to === undefined || from === to ? [] : { from, to, action };
  });
  const left = steps.slice(0, 1).map(({ from }) => from);
  for (const { from, to, action } of steps) if (COMMITS.test(action) && left.includes(from)) left.push(to);
  const move = steps.findLast(({ action }) => !COMMITS.test(action));
  const isBack = left.some((commit) => commit === steps.at(-1)?.to);
  return move && !isBack ? { repository, left, action: move.action } : undefined;
}

/**
 * The edits to files whose earlier content is in none of the commits that were left. git cannot bring that back, so the
 * call that changed them must answer for it. If git cannot be asked there are none, since to undo a checkout does harm.
 */
export function withUncommittedWork(edits: Edit[], { repository, left }: Checkout, roots: string[]): Edit[] {
  let uncommitted = edits;
  for (const commit of left) {
    const names = uncommitted.map((edit) => relativeName(repository.top, edit.path));
    const blobs = readCommittedFiles(repository, commit, names, roots);
    if (!blobs) return [];
    uncommitted = uncommitted.filter(({ before }, i) => !isCheckedOutAs(blobs[i], before?.bytes));
  }
  return uncommitted;
}

/** git may change the ends of lines when it checks a file out. */
function isCheckedOutAs(blob: Buffer | undefined, file: Buffer | undefined): boolean {
  if (!blob || !file) return blob === file;
  const withLineFeeds = (bytes: Buffer): string => bytes.toString("latin1").replaceAll("\r\n", "\n");
  return blob.equals(file) || withLineFeeds(blob) === withLineFeeds(file);
}
