/** The syntax of data files. A check answers undefined for a text that it cannot judge. */

import { createRequire } from "node:module";
import { parseJson } from "../text/json.js";
import type { Problem } from "./languages.js";

export const JSON_FILES = /\.(?:jsonc?|ipynb|webmanifest)$|(?:^|\/)\.(?:babelrc|swcrc)$/i;
export const YAML_FILES = /\.ya?ml$/i;

/** Their readers take neither comments nor trailing commas. */
const STRICT_JSON = /(?:^|\/)(?:package|package-lock|composer)\.json$|\.ipynb$/;
/** Their readers take both. Other files may have comments, and trailing commas if they were never plain JSON. */
const LENIENT_JSON =
  /\.jsonc$|(?:^|\/)(?:\.[\w.-]+rc(?:\.json)?$|\.vscode\/|[tj]sconfig|\.?devcontainer|deno\.|turbo\.|settings\.)/;
const TEMPLATE = /(?<!\$)\{\{|\{%|<%/;
const LARGEST_YAML = 256 * 1024;
/** The search for duplicate keys is quadratic. */
const LARGEST_YAML_FOR_DUPLICATES = 32 * 1024;

/** `original` is the text before the edit, which shows whether the file was ever plain JSON. */
export function jsonProblems(name: string, text: string, original: string): Problem[] | undefined {
  if (isPlainJson(text)) return [];
  const { parse, printParseErrorCode }: typeof import("jsonc-parser") = createRequire(import.meta.url)("jsonc-parser");
  const strict = STRICT_JSON.test(name);
  const errors: import("jsonc-parser").ParseError[] = [];
  parse(text, errors, {
    allowEmptyContent: true,
    disallowComments: strict,
    allowTrailingComma: !strict && (LENIENT_JSON.test(name) || !isPlainJson(original)),
  });
  const describe = (code: string): string => code.replace(/\B[A-Z]/g, " $&").toLowerCase();
  return errors.slice(0, 50).map(({ offset, error }) => problemAt(text, offset, describe(printParseErrorCode(error))));
}

export function yamlProblems(text: string): Problem[] | undefined {
  if (text.length > LARGEST_YAML) return undefined;
  const { parseAllDocuments }: typeof import("yaml") = createRequire(import.meta.url)("yaml");
  const options = {
    prettyErrors: false,
    logLevel: "error",
    uniqueKeys: text.length <= LARGEST_YAML_FOR_DUPLICATES,
  } as const;
  const errors = parseAllDocuments(text, options).flatMap((document) => document.errors);
  if (errors.length > 0 && TEMPLATE.test(text)) return undefined;
  return errors.slice(0, 50).map(({ pos, message }) => problemAt(text, pos[0], message));
}

const isPlainJson = (text: string): boolean => parseJson(text) !== undefined;

function problemAt(text: string, offset: number, message: string): Problem {
  const lines = text.slice(0, Math.min(offset, text.trimEnd().length)).split("\n");
  return { line: lines.length - 1, column: lines.at(-1)?.length ?? 0, lastLine: lines.length - 1, message };
}
