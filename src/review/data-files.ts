/** Checks the syntax of JSON, YAML, TOML and XML. Each parser loads when it is first needed. */

import { createRequire } from "node:module";
import { parseJson } from "../text/json.js";
import { isBlank } from "../text/lines.js";
import type { Problem } from "./languages.js";

/** The problems in `text`, or undefined if it cannot be judged. `original` is the text before the edit. */
type DataCheck = (text: string, original: string, name: string) => Problem[] | undefined;

/** The check for a file of this name, if it is a data file. */
export function dataCheckFor(name: string): DataCheck | undefined {
  if (JSON_FILES.test(name)) return jsonProblems;
  if (YAML_FILES.test(name)) return yamlProblems;
  if (TOML_FILES.test(name)) return byFirstProblem(firstInToml);
  return XML_FILES.test(name) ? byFirstProblem(firstInXml) : undefined;
}

export const JSON_FILES = /\.(?:jsonc?|ipynb|webmanifest)$|(?:^|\/)\.(?:babelrc|swcrc)$/i;
const TOML_FILES = /\.toml$|(?:^|\/)(?:Cargo|poetry|uv)\.lock$/i;
const XML_FILES = /\.(?:xml|xsd|xslt?|svg|xaml|resx|(?:cs|fs|vb|vcx)proj)$/i;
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

/** `original` shows whether the file was ever plain JSON. */
function jsonProblems(text: string, original: string, name: string): Problem[] | undefined {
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

function yamlProblems(text: string): Problem[] | undefined {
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

/** For a parser that stops at its first problem. If the file had one before, that may hide the edit from it. */
const byFirstProblem =
  (firstIn: (text: string) => Problem | undefined): DataCheck =>
  (text, original) => {
    const problem = isBlank(text) ? undefined : firstIn(text);
    if (!problem) return [];
    const wasBroken = !isBlank(original) && firstIn(original) !== undefined;
    // A file that parsed before is no template, whatever its strings hold.
    const isNewTemplate = isBlank(original) && TEMPLATE.test(text);
    return wasBroken || isNewTemplate ? undefined : [problem];
  };

function firstInToml(text: string): Problem | undefined {
  const { parse, TomlError }: typeof import("smol-toml") = createRequire(import.meta.url)("smol-toml");
  try {
    parse(text, { integersAsBigInt: "asNeeded" });
    return undefined;
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    return problemOf(error, /^(?:Invalid TOML document: )?(.*)/);
  }
}

function firstInXml(text: string): Problem | undefined {
  const { parseXml, XmlError }: typeof import("@rgrove/parse-xml") = createRequire(import.meta.url)(
    "@rgrove/parse-xml",
  );
  try {
    // A document type may define entities, and is not read.
    parseXml(text, { ignoreUndefinedEntities: text.includes("<!DOCTYPE") });
    return undefined;
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return problemOf(error, /^(.*) \(line /);
  }
}

/** Such an error counts from 1, and its message goes on to quote the text. The first group of `words` leaves that out. */
function problemOf(
  { line, column, message }: { line: number; column: number; message: string },
  words: RegExp,
): Problem {
  return {
    line: line - 1,
    column: column - 1,
    lastLine: line - 1,
    message: words.exec(message)?.[1] ?? "unexpected syntax",
  };
}

const isPlainJson = (text: string): boolean => parseJson(text) !== undefined;

function problemAt(text: string, offset: number, message: string): Problem {
  const lines = text.slice(0, Math.min(offset, text.trimEnd().length)).split("\n");
  return { line: lines.length - 1, column: lines.at(-1)?.length ?? 0, lastLine: lines.length - 1, message };
}
