/** The lines changed in each file, as a table. */

import type { SymbolReport } from "../../operations/compare.js";
import { type FilePatch, fileNameOf, tally } from "../../patch/model.js";
import { plural } from "../../text/phrases.js";
import type { Output } from "./terminal.js";

const BAR_WIDTH = 40;
const MARKS = { added: ["+", "green"], removed: ["-", "red"], changed: ["~", "yellow"] } as const;

interface Stat {
  name: string;
  added: number;
  removed: number;
  /** The functions, classes and headings that change. */
  symbols?: SymbolReport[];
}

/** A file's name in the table, which for a rename is `OLD => NEW`. */
export function nameOfSection(source: string | undefined, target: string | undefined): string {
  const names = new Set([source, target].filter((name) => name && name !== "/dev/null"));
  return [...names].join(" => ") || "(no name)";
}

/** Counts each section's lines, and gives it the symbols of its file. */
export function statsOf(sections: Iterable<FilePatch>, symbols: SymbolReport[]): Stat[] {
  const byPath = new Map<string | undefined, SymbolReport[]>(symbols.map(({ path }) => [path, []]));
  for (const symbol of symbols) byPath.get(symbol.path)?.push(symbol);
  return Array.from(sections, (file) => ({
    name: nameOfSection(file.source, file.target),
    ...tally(file.hunks),
    symbols: byPath.get(fileNameOf(file)),
  }));
}

/** Prints the counts as `git diff --numstat` does. */
export function showNumbers(out: Output, stats: Stat[]): void {
  out.lines(stats.map(({ name, added, removed }) => out.show(`${added}\t${removed}\t${name}`)));
}

/** Prints the counts and their bars as `git diff --stat` does. */
export function showStats(out: Output, stats: Stat[]): void {
  if (stats.length === 0) return;
  const most = (measure: (stat: Stat) => number): number =>
    stats.reduce((best, stat) => Math.max(best, measure(stat)), 0);
  const [nameWidth, largest] = [most(({ name }) => name.length), most(({ added, removed }) => added + removed)];
  const bar = (mark: string, count: number): string => mark.repeat(Math.ceil(count * Math.min(1, BAR_WIDTH / largest)));
  const total = (side: "added" | "removed"): number => stats.reduce((sum, stat) => sum + stat[side], 0);
  const rows = stats.flatMap(({ name, added, removed, symbols = [] }) => {
    const label = ` ${name.padEnd(nameWidth)} | ${String(added + removed).padStart(String(largest).length)} `;
    const row = out.show(label) + out.show(bar("+", added), "green") + out.show(bar("-", removed), "red");
    return [row, ...symbols.map((symbol) => symbolRow(out, symbol))];
  });
  const counts = `${plural(total("added"), "insertion")}(+), ${plural(total("removed"), "deletion")}(-)`;
  out.lines([...rows, ` ${plural(stats.length, "file")} changed, ${counts}`]);
}

function symbolRow(out: Output, { name, change, within }: SymbolReport): string {
  const [mark, colour] = MARKS[change];
  return `     ${out.show(mark, colour)} ${out.show(within ? `${within}.${name}` : name)}`;
}
