/**
 * Edits TOML by whole statements. `smol-toml` keeps no positions, so a statement is found as the shortest run of lines
 * that parses alone. A line of a long string that looks like a `[header]` is therefore never taken for one.
 */

import { isDeepStrictEqual } from "node:util";
import { parse, stringify, TomlError } from "smol-toml";
import { isRecord } from "../../text/json.js";
import { unlessFailing } from "../../workspace/disk.js";
import { type KeyPath, newlineOf, type SettingsFile, unusable, valueAt } from "./settings-file.js";

/** A `[header]`, a `key = value`, or a line that has neither. */
interface Statement {
  text: string;
  /** The table that it opens, or that it stands in. */
  table: KeyPath;
  /** What it defines, from the top of the file. A comment or a blank line defines nothing. */
  path?: KeyPath;
}

const read = (text: string): unknown =>
  structuredClone(parse(text.replace(/^\ufeff/, ""), { integersAsBigInt: "asNeeded" }));

const startsWith = (path: KeyPath | undefined, start: KeyPath): boolean =>
  path !== undefined && start.every((key, i) => path[i] === key);

export class TomlFile implements SettingsFile {
  constructor(
    readonly name: string,
    public text: string,
  ) {
    try {
      read(text);
    } catch (error) {
      throw error instanceof TomlError ? unusable(name, `is not valid TOML at line ${error.line}`) : error;
    }
  }

  get(path: KeyPath): unknown {
    return valueAt(read(this.text), path);
  }

  /** The value must not be a table, and the keys must need no quotes. */
  set(path: KeyPath, value: unknown): void {
    if (isDeepStrictEqual(this.get(path), value)) return;
    const newline = newlineOf(this.text);
    const table = path.slice(0, -1);
    const assignment = stringify({ [String(path.at(-1))]: value }).trimEnd();
    const statements = statementsOf(this.text === "" || this.text.endsWith("\n") ? this.text : this.text + newline);
    const inTable = statements.filter((each) => each.path && isDeepStrictEqual(each.table, table));
    const [same, last] = [inTable.find((each) => isDeepStrictEqual(each.path, path)), inTable.at(-1)];
    if (same) same.text = assignment + commentOf(same) + newline;
    else if (last) last.text += assignment + newline;
    else {
      const lines = [...(statements.length > 0 ? [""] : []), `[${table.join(".")}]`, assignment, ""];
      statements.push({ text: lines.join(newline), table });
    }
    this.rewrite(statements, path, value);
  }

  remove(path: KeyPath): void {
    if (this.get(path) === undefined) return;
    const statements = statementsOf(this.text);
    const goes = (statement: Statement | undefined): boolean => startsWith(statement?.path, path);
    const kept = statements.filter((each, i) => !goes(each) && !(each.text.trim() === "" && goes(statements[i + 1])));
    this.rewrite(kept, path, undefined);
  }

  /** A table that is written inline, as `a = { b = 1 }`, has no statements of its own to edit. The parser tells. */
  private rewrite(statements: Statement[], path: KeyPath, wanted: unknown): void {
    const text = statements.map((each) => each.text).join("");
    const settings = unlessFailing(() => read(text));
    if (!settings || !isDeepStrictEqual(valueAt(settings, path), wanted)) {
      const step = `Give each table there a header of its own, as in [${path[0]}.NAME]`;
      throw unusable(this.name, `writes ${path[0]} in a form that setup cannot edit`, step);
    }
    this.text = text;
  }
}

function statementsOf(toml: string): Statement[] {
  const statements: Statement[] = [];
  let table: KeyPath = [];
  let text = "";
  for (const line of toml.match(/[^\n]*\n|[^\n]+/g) ?? []) {
    text += line;
    const parsed = unlessFailing(() => read(text));
    if (!parsed) continue;
    const keys = keysIn(parsed);
    const isHeader = text.trimStart().startsWith("[");
    if (isHeader) table = keys;
    const path = isHeader ? table : [...table, ...keys];
    statements.push({ text, table, path: keys.length > 0 ? path : undefined });
    text = "";
  }
  return statements;
}

/** One statement parses to a chain of tables with one key each: `a.b = 1` to `{ a: { b: 1 } }`. */
function keysIn(parsed: unknown): KeyPath {
  const [only, other] = isRecord(parsed) ? Object.entries(parsed) : [];
  return only && !other ? [only[0], ...keysIn(only[1])] : [];
}

/** The comment after a value. It starts at the first `#` before which the statement is whole. */
function commentOf({ text }: Statement): string {
  const start = [...text.matchAll(/[ \t]*#/g)].find(({ index }) => unlessFailing(() => read(text.slice(0, index))));
  return start ? text.slice(start.index).trimEnd() : "";
}
