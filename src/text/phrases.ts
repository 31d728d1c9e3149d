/** A count with its noun, as in "1 file" and "2 files". */
export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const capitalise = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** At most `limit` characters of `text`, with an ellipsis where it was cut. */
export function clip(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** A user's line, quoted for a message. */
export const quote = (text: string): string => JSON.stringify(clip(text, 120));

export function formatSize(bytes: number): string {
  if (bytes >= 2 ** 20) return `${Number((bytes / 2 ** 20).toFixed(1))} MiB`;
  return plural(bytes, "byte");
}

/** A time in UTC, to the minute, for text that may be read in another zone. */
export const minuteOf = (time: string | number): string => new Date(time).toISOString().slice(0, 16).replace("T", " ");

/** The first few names of a list, and a count of the rest. */
export function shortList(names: string[], most = 3): string {
  const shown = names.length > most + 1 ? names.slice(0, most) : names;
  return shown.join(", ") + (shown === names ? "" : `, and ${names.length - shown.length} more`);
}
