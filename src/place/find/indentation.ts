import { columns, indentOf, isBlank } from "../../text/lines.js";

/** The indentation of one line, as the hunk has it and as the file has it. */
export interface Sample {
  hunk: string;
  file: string;
  isContext: boolean;
}

/** Turns the hunk's indentation into the file's, where it can. */
type Shift = (indent: string) => string | undefined;

const TAB_WIDTHS = [4, 2, 8, 3];

/** The added lines, indented as the file would have them. Undefined when no one shift explains the samples. */
export function reindent(added: string[], samples: Sample[]): string[] | undefined {
  const first = samples.find((sample) => sample.hunk !== sample.file);
  if (!first || added.every(isBlank) || lostItsPrefix(added, samples)) return added;

  const explains = (shift: Shift): boolean => samples.every((sample) => shift(sample.hunk) === sample.file);
  const byTabs = TAB_WIDTHS.map((width) => ({ width, by: columns(first.file, width) - columns(first.hunk, width) }));
  const usesTabs = samples.some((sample) => sample.file.includes("\t"));
  const tabShifts = (unshiftedOnly: boolean): Shift[] =>
    byTabs.filter(({ by }) => by === 0 || !unshiftedOnly).map(({ width, by }) => byColumns(width, by, usesTabs));

  for (const family of [[byPrefix(first)], tabShifts(true), tabShifts(false)]) {
    const results = family
      .filter(explains)
      .map((shift) => shiftAll(added, shift))
      .filter((result) => result !== undefined);
    const [result] = results;
    if (result) return results.every((other) => other.join("\n") === result.join("\n")) ? result : undefined;
  }
  return undefined;
}

/**
 * An indented context line written without its prefix reads as one space short.
 * When every sample is so, the hunk may as well be shifted by one: the added lines' own indentation decides.
 */
function lostItsPrefix(added: string[], samples: Sample[]): boolean {
  const isShort = (sample: Sample): boolean => sample.isContext && sample.file === ` ${sample.hunk}`;
  if (!samples.every((sample) => sample.hunk === sample.file || isShort(sample))) return false;
  if (!samples.every(isShort)) return true;
  const indent = indentOf(added.find((line) => !isBlank(line)) ?? "");
  const [asWritten, shifted] = [indent, ` ${indent}`].map((one) => samples.some((sample) => sample.file === one));
  return asWritten === shifted ? indent.length % 2 === 0 : asWritten === true;
}

function byPrefix({ hunk, file }: Sample): Shift {
  if (file.endsWith(hunk)) {
    const prefix = file.slice(0, file.length - hunk.length);
    return (indent) => (mixes(prefix, indent) ? undefined : prefix + indent);
  }
  const prefix = hunk.slice(0, hunk.length - file.length);
  return (indent) => (indent.startsWith(prefix) ? indent.slice(prefix.length) : undefined);
}

const mixes = (prefix: string, indent: string): boolean =>
  prefix.includes("\t") ? indent.startsWith("  ") : indent.includes("\t");

function byColumns(width: number, by: number, usesTabs: boolean): Shift {
  return (indent) => {
    const total = columns(indent, width) + by;
    if (total < 0) return undefined;
    return usesTabs ? "\t".repeat(Math.floor(total / width)) + " ".repeat(total % width) : " ".repeat(total);
  };
}

function shiftAll(lines: string[], shift: Shift): string[] | undefined {
  const shifted: string[] = [];
  for (const line of lines) {
    const indent = indentOf(line);
    const replacement = isBlank(line) ? indent : shift(indent);
    if (replacement === undefined) return undefined;
    shifted.push(replacement + line.slice(indent.length));
  }
  return shifted;
}
