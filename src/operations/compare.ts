/** What the tools that show a difference share. */

import * as z from "zod/mini";
import { ComparedFile, type Comparison } from "../compare/comparison.js";
import { fileHistoriesOf, pairsOf } from "../compare/file-history.js";
import { SYMBOL_CHANGES } from "../compare/symbols.js";
import { diffDeadline } from "../diff/differences.js";
import type { Pair } from "../diff/files.js";
import { FOR_READING, formatInPieces } from "../patch/format.js";
import type { FilePatch } from "../patch/model.js";
import { pairsIn } from "../plan/plan.js";
import { fromPreview } from "../plan/preview.js";
import { parseDeadline } from "../review/parsers.js";
import { plural } from "../text/phrases.js";
import type { Session } from "./session.js";

/** What a face may tell such a tool about one call. */
export interface ComparisonOptions {
  /** The face will not show them, so no parser need be loaded. */
  skipsSymbols?: boolean;
  /** Changes of whitespace alone are left out, so the diff is only for reading. */
  ignoresWhitespace?: boolean;
  /** Text beyond this many characters will be cut, so there is no need to make it. */
  maxTextSize?: number;
  /** The face prints the diff itself, file by file, so the result has none. */
  onDiff?(sections: Iterable<FilePatch>): void;
  /** The face will show a page. */
  onComparison?(comparison: Comparison): void;
}

export const symbolsSchema = z.array(
  z.object({ path: z.string(), name: z.string(), change: z.enum(SYMBOL_CHANGES), within: z.optional(z.string()) }),
);

/** A function, class or heading that a change adds, removes or changes. */
export type SymbolReport = z.output<typeof symbolsSchema>[number];

/** The files before and after the change or preview that a result names. Undefined if it names none that is kept. */
export function pairsBehind(
  { memory, store }: Session,
  { change_id, preview_id, base_dir }: { change_id?: unknown; preview_id?: unknown; base_dir?: string },
): Iterable<Pair> | undefined {
  const { history } = store;
  if (typeof change_id === "string") {
    return pairsOf(fileHistoriesOf(history, [history.get(change_id)]), store.tree(base_dir));
  }
  const preview = typeof preview_id === "string" ? memory.previews.get(preview_id) : undefined;
  if (!preview) return undefined;
  const tree = store.tree(preview.plan.base);
  return pairsIn(fromPreview(preview, tree), tree);
}

/** The text of a diff. It stops soon after it has outgrown `maxTextSize`. */
export function formatSections(
  sections: Iterable<FilePatch>,
  { maxTextSize = Infinity, ignoresWhitespace }: ComparisonOptions,
): string {
  let text = "";
  for (const section of sections) {
    if (text === "" && ignoresWhitespace) text = `${FOR_READING}\n`;
    for (const piece of formatInPieces(section)) {
      text += piece;
      if (text.length > maxTextSize) return text;
    }
  }
  return text;
}

/** Makes a comparison whose files share the session's parsers and one deadline. */
export function comparisonOf(
  { memory, settings }: Session,
  pairs: Iterable<Pair>,
  about: Omit<Comparison, "files" | "encoding">,
): Comparison {
  const deadline = parseDeadline();
  const shared = {
    parsers: memory.parsers,
    ignoresWhitespace: about.ignoresWhitespace,
    checksSyntax: settings.syntax !== "off",
    parseDeadline: deadline,
    // Lines are still compared for a page once parsing has stopped.
    diffDeadline: deadline + (diffDeadline() - performance.now()),
  };
  return { ...about, encoding: settings.encoding, files: Array.from(pairs, (pair) => new ComparedFile(pair, shared)) };
}

/**
 * Compares files for a tool's result, and tells a face that will show a page. It returns the result's `symbols`,
 * and a sentence for its message if some are unknown.
 */
export async function compareForResult(
  { session, ignoresWhitespace, skipsSymbols, onComparison }: ComparisonOptions & { session: Session },
  pairs: Iterable<Pair>,
  about: Omit<Comparison, "files" | "encoding" | "ignoresWhitespace">,
): Promise<{ comparison: Comparison; symbols: SymbolReport[]; caveat: string }> {
  const comparison = comparisonOf(session, pairs, { ...about, ignoresWhitespace });
  onComparison?.(comparison);
  const symbols: SymbolReport[] = [];
  let unknown = 0;
  for (const file of skipsSymbols ? [] : comparison.files) {
    const found = await file.symbols();
    if (!found) unknown++;
    for (const { name, change, within } of found ?? []) {
      const parent = within.at(-1)?.toWellFormed();
      symbols.push({ path: file.path, name: name.toWellFormed(), change, ...(parent && { within: parent }) });
    }
  }
  const caveat = ` The symbols of ${plural(unknown, "file")} are missing: there was too much to parse.`;
  return { comparison, symbols, caveat: unknown > 0 ? caveat : "" };
}
