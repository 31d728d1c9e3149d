/** Times as a person writes them. */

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

/** A time in UTC, to the minute, for text that may be read in another zone. */
export const minuteOf = (time: string | number): string => new Date(time).toISOString().slice(0, 16).replace("T", " ");
