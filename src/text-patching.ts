/** The library's functions on strings, which touch no file. */

import * as z from "zod/mini";
import { DEFAULT_CONTEXT, diffHunks } from "./diff/hunks.js";
import { asRefusal, SurepatchError, type Warning } from "./errors.js";
import { Guesses } from "./guesses.js";
import { readArguments, shared } from "./operations/arguments.js";
import { type Failure, failure } from "./operations/results.js";
import { type FilePatch, namesOf, OPERATIONS, type Patch } from "./patch/model.js";
import { parsePatchWith } from "./patch/read/parse.js";
import { type HunkReport, type Miss, refusalOfMisses } from "./place/explain/hunk-report.js";
import { Placer } from "./place/place.js";
import type { Placement } from "./place/placement.js";
import {
  type ContentResult,
  createContent,
  deleteContent,
  editContent,
  type SectionFile,
} from "./plan/patch/content.js";
import { type Decoded, fromString } from "./text/encoding.js";
import { IN_ENGLISH, isRecord } from "./text/json.js";
import { quote } from "./text/phrases.js";

/** `hunks` lists those that did not land verbatim, or on a failure those that did not land. */
export type TextResult = ({ success: true; text: string; warnings?: Warning[] } | Failure) & { hunks: HunkReport[] };

const OPTIONS = z.object({ strict: shared.strict, guess: shared.guess });

/** What a `Patch` must have, since a program may have built or stored it. */
function patchSchema(): z.ZodMiniObject {
  const [name, number] = [z.optional(z.string()), z.optional(z.number().check(z.nonnegative()))];
  const line = z.object({
    kind: z.enum(["context", "remove", "add"]),
    text: z.string(),
    end: z.enum(["\n", "\r\n", ""]),
  });
  const hunk = z.object({ oldStart: number, newStart: number, headings: z.array(z.string()), lines: z.array(line) });
  const section = z.object({ operation: z.enum(OPERATIONS), source: name, target: name, hunks: z.array(hunk) });
  return z.object({ files: z.array(section) });
}

/** Reads the diffs in `text`, whatever stands around them. Throws a `SurepatchError` where it cannot be sure. */
export function parsePatch(text: string): Patch {
  if (typeof text !== "string") throw wrongType("The patch must be a string.");
  return parsePatchWith(text, {});
}

/** Applies a one-file patch to a string, by the same rules as to a file. With `guess`, each guess is a warning. */
export function applyToText(
  text: string,
  patch: string | Patch,
  options: { strict?: boolean; guess?: boolean } = {},
): TextResult {
  const result = patchText(text, patch, options);
  const warnings = [...(result.warnings ?? []), ...unknownOptions(options)];
  return warnings.length > 0 ? { ...result, warnings } : result;
}

function patchText(text: string, patch: string | Patch, given: unknown): TextResult {
  try {
    if (typeof text !== "string") throw wrongType("The text must be a string.");
    if (typeof patch !== "string") requirePatch(patch);
    const options = readArguments(OPTIONS, given);
    const guesses = new Guesses(options.guess === true && !options.strict);
    const { files } = typeof patch === "string" ? parsePatchWith(patch, { guesses }) : patch;
    const name = onlyName(files);
    const refusal = (misses: Miss[]): TextResult | undefined => {
      const error = refusalOfMisses(misses.map((miss) => ({ ...miss, path: name })));
      return error && { ...failure(error), hunks: misses.map(({ report }) => report) };
    };

    const placer = new Placer({ strict: options.strict, isString: true }, guesses);
    let [{ bytes }, number] = [fromString(text), 1];
    const placements: Omit<Placement, "result">[] = [];
    for (const section of files) {
      const place = (decoded: Decoded): Placement => placer.place(decoded, name, section, number);
      const content = contentAfter(section, { name, bytes, place }, guesses);
      if ("error" in content) throw content.error;
      const { result: _, ...placement } = content.placement;
      const refused = refusal(placement.failures);
      if (refused) return refused;
      placements.push(placement);
      [bytes, number] = [content.bytes ?? Buffer.alloc(0), number + section.hunks.length];
    }
    const result = bytes.toString();
    const unchanged = result === text ? refusal(placements.flatMap(({ alreadyApplied }) => alreadyApplied)) : undefined;
    const warnings = [...guesses.warnings, ...placements.flatMap((each) => each.warnings)];
    const hunks = placements.flatMap(({ notes }) => notes);
    return unchanged ?? { success: true, text: result, hunks, ...(warnings.length > 0 && { warnings }) };
  } catch (error) {
    return { ...failure(asRefusal(error)), hunks: [] };
  }
}

const wrongType = (problem: string): SurepatchError =>
  new SurepatchError("bad_argument", problem, 'Read a file with an encoding, such as "utf8".');

function requirePatch(patch: unknown): void {
  const [issue] = patchSchema().safeParse(patch, IN_ENGLISH).error?.issues ?? [];
  if (!issue) return;
  const problem = "The patch must be a string, or what parsePatch returns.";
  if (issue.path.length <= 1) throw wrongType(problem);
  const detail = `patch.${issue.path.join(".")}: ${issue.message}.`;
  throw new SurepatchError("bad_argument", [problem, detail], "Correct that field, or pass the patch's text.");
}

function onlyName(sections: FilePatch[]): string {
  const names = namesOf(sections);
  const [name = "the text"] = names;
  if (names.size <= 1) return name;
  throw new SurepatchError(
    "bad_argument",
    `The patch is for ${names.size} files.`,
    "Pass { files: [one] } from parsePatch.",
  );
}

/** An empty text stands for a file that is still to be created. */
function contentAfter(section: FilePatch, file: SectionFile, guesses: Guesses): ContentResult {
  if (section.operation === "create")
    return createContent(file.bytes?.length ? file : { ...file, bytes: undefined }, guesses);
  return section.operation === "delete" ? deleteContent(section, file) : editContent(section, file);
}

/** A misspelt option must not pass unnoticed, and programs that have one must keep working. */
const unknownOptions = (options: unknown): Warning[] =>
  Object.keys(isRecord(options) ? options : {})
    .filter((name) => name !== "strict" && name !== "guess")
    .map((name) => ({
      kind: "option",
      message: `The option ${quote(name)} is unknown. The options are strict and guess.`,
    }));

/** The patch that turns one string into another. It has no files when they are the same. */
export function diffText(before: string, after: string, options: { name?: string; context?: number } = {}): Patch {
  const { name = "file", context = DEFAULT_CONTEXT } = options;
  if (!Number.isInteger(context) || context < 0) {
    throw new SurepatchError("bad_argument", `context is ${context}.`, "Give a whole number of lines, from 0.");
  }
  const hunks = diffHunks(fromString(before), fromString(after), context);
  return { files: hunks.length === 0 ? [] : [{ operation: "modify", source: name, target: name, hunks }] };
}
