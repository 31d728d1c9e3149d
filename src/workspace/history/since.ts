/** The changes that a `since` stands for: those from one change on, or from a time on. */

import { LIST_CHANGES, SurepatchError, type Warning } from "../../errors.js";
import { minuteOf, plural, quote } from "../../text/phrases.js";
import type { History } from "./history.js";
import { type ChangeRecord, timeOf } from "./record.js";

interface ChangesSince {
  /** Newest first. */
  records: ChangeRecord[];
  /** Where it starts, for a message: an id, or a time in UTC. */
  start: string;
  /** The changes that it leaves out because they lie, at least in part, outside the roots. No client may see them. */
  beyond: ChangeRecord[];
  /** Those that it leaves out because they were made in another folder that once had this path. */
  former: ChangeRecord[];
  warnings: Warning[];
}

/** An id that fits a change comes before a time. It throws rather than leave out a change that cannot be read. */
export function changesSince(history: History, since: string): ChangesSince {
  const time = parseTime(since);
  const isKnown = history.named(since).some((record) => history.isInReach(record));
  if (!isKnown && time === undefined && !/^[0-9a-z]+$/.test(since)) throw unreadable(since);
  const first = isKnown || time === undefined ? history.get(since, FORMS) : undefined;
  if (first?.inFormerFolder) throw madeInFormerFolder(first);
  const found: ChangesSince = {
    records: [],
    start: first?.id ?? `${minuteOf(time ?? 0)} UTC`,
    beyond: [],
    former: [],
    warnings: [],
  };

  const isEarlier = (moment: number): boolean => !first && moment < (time ?? 0);
  const refuse = ({ cause, message }: SurepatchError, id: string): void => {
    if (isEarlier(timeOf(id))) return;
    throw new SurepatchError(
      cause,
      [message, `So the changes since ${found.start} are not all known.`],
      "Name the changes one at a time, newest first, or remove that file to go without its change.",
    );
  };
  for (const { record } of history.everywhere(first?.id, refuse)) {
    const isVisible = history.isVisible(record);
    // After a clock was set back, ids run ahead of the time.
    if (isEarlier(Date.parse(record.time))) {
      if (isVisible || isEarlier(timeOf(record.id))) break;
    } else if (isVisible) found.records.push(record);
    else found[history.isInReach(record) ? "former" : "beyond"].push(record);
  }

  const { former, warnings } = found;
  if (first && time !== undefined) {
    const message = `${since} was taken as change ${first.id}. For the time, write "${since} ago".`;
    warnings.push({ kind: "history", message });
  }
  if (former.length > 0) warnings.push({ kind: "history", message: noteOnFormerFolder(former) });
  return found;
}

const FORMS = "Or give a time: 10m, 2h, 1d, or a date and time such as 2026-01-31T14:30.";

const unreadable = (since: string): SurepatchError =>
  new SurepatchError("unknown_id", `${quote(since)} is neither a change's id nor a time.`, [LIST_CHANGES, FORMS]);

/** `records` are newest first. */
export const noteOnFormerFolder = (records: ChangeRecord[]): string =>
  `Left out: ${plural(records.length, "change")} made in another folder that once had this path. The newest is ${records[0]?.id}.`;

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
