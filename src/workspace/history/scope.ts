/** The ways to name several changes at once: from an id, a time or a checkpoint on, or by their session or turn. */

import { LIST_CHANGES, SurepatchError, type Warning } from "../../errors.js";
import { append } from "../../text/lists.js";
import { minuteOf, quote } from "../../text/phrases.js";
import type { History } from "./history.js";
import { type ChangeRecord, fitsId, idAfter, isOutside } from "./record.js";

/** Which changes are meant. `select` finds them, and both an undo and a diff work from what it finds. */
export interface Scope {
  /** The words after "3 changes" in a message, such as "of session 3fa2". */
  name: string;
  /** Where they start: at the change with this id, or at this time in milliseconds. */
  from: string | number;
  /** Only the changes of this session are meant. */
  session?: string;
  /** Only the changes that pass this test are meant. */
  includes?(record: ChangeRecord): boolean;
  /** `from` is only the oldest that is left of them, so older ones may have been pruned. */
  mayReachFurther?: boolean;
  warnings?: Warning[];
}

/** Whether other changes may lie between those of a scope. */
export const hasGaps = ({ session, includes }: Scope): boolean => session !== undefined || includes !== undefined;

/** The arguments that name several changes. */
export interface ScopeArguments {
  since?: string;
  session?: string;
  turn?: string;
  mine?: boolean;
}

/**
 * The changes that a call's arguments name, if they name several. `ownSession` is the caller's.
 * `checkpoint` is the one that `since` names, if it names one.
 */
export function scopeOf(
  history: History,
  { since, session, turn, mine }: ScopeArguments,
  ownSession: string,
  checkpoint?: { name: string; lastChange: string },
): Scope | undefined {
  if (mine && (since === undefined || session !== undefined)) {
    throw new SurepatchError("bad_argument", "mine narrows since, and goes with nothing else.", {
      tool: "Pass it with since, or leave it out.",
      shell: "Pass it with --since, or leave it out.",
    });
  }
  const ofSession = session === undefined ? undefined : scopeOfSession(history, session);
  if (turn !== undefined) return { ...scopeOfTurn(history, turn), session: ofSession?.session };
  if (since === undefined) return ofSession;
  const scope = checkpoint
    ? { name: `since the checkpoint ${quote(checkpoint.name)}`, from: idAfter(checkpoint.lastChange) }
    : scopeSince(history, since);
  const only = mine ? ownSession : ofSession?.session;
  return only === undefined ? scope : { ...scope, name: `of session ${only} ${scope.name}`, session: only };
}

/** An id that fits a change comes before a time. */
function scopeSince(history: History, since: string): Scope {
  const time = parseTime(since);
  const isKnown = history.named(since).some((record) => history.isInReach(record));
  if (!isKnown && time !== undefined) return { name: `since ${minuteOf(time)} UTC`, from: time };
  if (!isKnown && !/^[0-9a-z]+$/.test(since)) {
    throw new SurepatchError("unknown_id", `${quote(since)} is neither a change's id, nor a time, nor a checkpoint.`, [
      LIST_CHANGES,
      FORMS,
    ]);
  }
  const first = history.get(since, FORMS);
  if (first.inFormerFolder) throw madeInFormerFolder(first);
  const message = `${since} was taken as change ${first.id}. For the time, write "${since} ago".`;
  return {
    name: `from ${first.id} on`,
    from: first.id,
    warnings: time === undefined ? [] : [{ kind: "history", message }],
  };
}

const FORMS = "Or give a time: 10m, 2h, 1d, or a date and time such as 2026-01-31T14:30.";

function scopeOfSession(history: History, given: string): Scope {
  const [session, records] = changesWith(history, "session", given);
  return { name: `of session ${session}`, from: records.at(-1)?.id ?? "", session, mayReachFurther: true };
}

/** What an agent did from one prompt to the next. A checkout during that is not its own, and only gets a word. */
export function scopeOfTurn(history: History, given: string): Scope {
  const [turn, records] = changesWith(history, "turn", given);
  const { id = "", time = "", prompt } = records.at(-1) ?? {};
  const checkouts = records.filter((record) => isOutside(record) && history.isVisible(record));
  return {
    name: `of the turn of ${minuteOf(time)} UTC${prompt === undefined ? "" : `, ${quote(prompt)}`}`,
    from: id,
    includes: (record) => record.turn === turn && !isOutside(record),
    mayReachFurther: history.pruned().some((note) => note.turn === turn),
    warnings: checkouts.map((record) => ({ kind: "branch", message: checkoutNote(record) })),
  };
}

/** For an outside change that has a turn. */
export const checkoutNote = ({ id, description }: ChangeRecord): string =>
  `Change ${id} stays, since it is what git did when it moved to another commit: ${quote(description ?? "")}. Use git to go back.`;

/**
 * The id of a session or a turn, and its changes in any folder, newest first. `given` may be shortened like a change's id.
 * One of just that name comes before those that it is a part of.
 */
function changesWith(history: History, field: "session" | "turn", given: string): [string, ChangeRecord[]] {
  const inReach = new Set<string>();
  const changes = new Map<string, ChangeRecord[]>();
  for (const { record } of history.everywhere()) {
    const id = record[field];
    if (id === undefined || (id !== given && !fitsId(id, given))) continue;
    append(changes, id, [record]);
    if (history.isInReach(record)) inReach.add(id);
  }
  const [id, rival] = inReach.has(given) ? [given] : inReach;
  if (id === undefined) {
    const problem = [
      `No ${field} ${quote(given)} is known in these folders.`,
      "Its changes may reach beyond them, or have been pruned.",
    ];
    throw new SurepatchError("unknown_id", problem, LIST_CHANGES);
  }
  if (rival !== undefined) {
    const problem = `${given} fits ${inReach.size} ${field}s, such as ${id} and ${rival}.`;
    throw new SurepatchError("unknown_id", problem, "Give more of the id.");
  }
  return [id, changes.get(id) ?? []];
}

/** The refusal to undo, unless by its id, a change whose folder another has replaced. */
export const madeInFormerFolder = ({ id }: ChangeRecord): SurepatchError =>
  new SurepatchError(
    "conflict",
    `Change ${id} was made in another folder that once had this path.`,
    `Undo it where that folder is now. To undo it here all the same, name it alone by its id, ${id}.`,
  );

const SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };
const AGO = /^(\d+(?:\.\d+)?) ?(s|secs?|seconds?|m|mins?|minutes?|h|hours?|d|days?|w|weeks?)(?: ago)?$/;
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d?:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/;

/** Reads a time ago, such as `10m`, or a date and time, which is local unless it names a zone. Answers in milliseconds. */
export function parseTime(text: string, now = Date.now()): number | undefined {
  const [, amount, unit] = AGO.exec(text.trim()) ?? [];
  if (unit !== undefined) return Math.max(0, now - Number(amount) * (SECONDS[unit.charAt(0)] ?? 0) * 1000);

  const [, date, clock = "00:00", zone = ""] = DATE.exec(text.trim().toUpperCase()) ?? [];
  // Date.parse takes the 30th of February for a day in March.
  if (date === undefined || !new Date(date).toJSON()?.startsWith(date)) return undefined;
  const offset = zone.replace("UTC", "Z").replace(/^([+-]\d\d)$/, "$1:00");
  const time = Date.parse(`${date}T${clock.replace(/^\d:/, "0$&")}${offset}`);
  return Number.isNaN(time) ? undefined : time;
}
