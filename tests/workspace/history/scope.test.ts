import { expect, test } from "vitest";
import { parseTime } from "../../../src/workspace/history/scope.js";

const NOW = Date.UTC(2026, 5, 1, 12);

test.each([
  ["10m", NOW - 600_000],
  ["1.5h", NOW - 5_400_000],
  ["2 days ago", NOW - 172_800_000],
  ["99999999999w", 0],
  ["2026-01-31", new Date(2026, 0, 31).getTime()],
  ["2026-01-31 9:05", new Date(2026, 0, 31, 9, 5).getTime()],
  ["2026-01-31T14:30:05.250Z", Date.UTC(2026, 0, 31, 14, 30, 5, 250)],
  ["2026-01-31 14:30 UTC", Date.UTC(2026, 0, 31, 14, 30)],
  ["2026-01-31T14:30+02", Date.UTC(2026, 0, 31, 12, 30)],
  ["2026-01-31 14:30 -0130", Date.UTC(2026, 0, 31, 16)],
])("%s is read", (text, time) => {
  expect(parseTime(text, NOW)).toBe(time);
});

test.each(["10", "10M", "1month", "2026-02-30", "2026-13-01", "2026-01-31 25:00", "soon"])("%s is no time", (text) => {
  expect(parseTime(text, NOW)).toBeUndefined();
});
