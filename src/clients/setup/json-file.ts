/**
 * Edits JSON, with or without comments. `jsonc-parser` finds the places. Its own `modify` is not used, since that
 * lays out the neighbours of an edit afresh, and drops the comments beside a member that it removes.
 */

import { isDeepStrictEqual } from "node:util";
import { createScanner, getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { type KeyPath, newlineOf, type SettingsFile, unusable } from "./settings-file.js";

/** What a client reads beyond plain JSON. It ignores a file that has more, so nothing is added to such a file. */
export interface Dialect {
  comments?: boolean;
  trailingCommas?: boolean;
}

const endOf = (node: Node): number => node.offset + node.length;

export class JsonFile implements SettingsFile {
  private root: Node | undefined;

  constructor(
    readonly name: string,
    public text: string,
    private readonly dialect: Dialect,
  ) {
    this.parse();
  }

  get(path: KeyPath): unknown {
    const node = this.nodeAt(path);
    // The parser's objects have no prototype, and so would never equal ours.
    return node && structuredClone(getNodeValue(node));
  }

  set(path: KeyPath, value: unknown): void {
    if (isDeepStrictEqual(this.get(path), value)) return;
    if (!this.root) this.splice(this.text.length, this.text.length, `{}${newlineOf(this.text)}`);
    const [above, key] = [path.slice(0, -1), path.at(-1) ?? ""];
    const [node, container] = [this.nodeAt(path), this.nodeAt(above)];
    const isIndex = typeof key === "number";
    if (node) this.splice(node.offset, endOf(node), this.layOut(value, this.indentAt(node.offset)));
    else if (!container) this.set(above, isIndex ? [value] : { [key]: value });
    else if (container.type === (isIndex ? "array" : "object")) this.append(container, key, value);
    else throw unusable(this.name, `has no ${isIndex ? "list" : "object"} at ${above.join(".")}`);
  }

  remove(path: KeyPath): void {
    const node = this.nodeAt(path);
    if (!node) return;
    if (path.length === 0) {
      const holdsNothingElse = this.text.trim().length === node.length;
      if (holdsNothingElse) this.splice(0, this.text.length, "");
      return;
    }
    this.cut(node.parent?.type === "property" ? node.parent : node);
    const above = path.slice(0, -1);
    const container = this.nodeAt(above);
    const isBlank = container && this.text.slice(container.offset + 1, endOf(container) - 1).trim() === "";
    if (isBlank) this.remove(above);
  }

  private parse(): void {
    const { comments, trailingCommas } = this.dialect;
    const errors: ParseError[] = [];
    const options = { disallowComments: !comments, allowTrailingComma: trailingCommas, allowEmptyContent: true };
    // A space in the place of a byte order mark keeps the offsets.
    this.root = parseTree(this.text.replace(/^\ufeff/, " "), errors, options);
    const [first] = errors;
    if (first) {
      const line = this.text.slice(0, first.offset).split("\n").length;
      const code = printParseErrorCode(first.error);
      throw code === "InvalidCommentToken"
        ? unusable(this.name, `has a comment at line ${line}, for which its client ignores it all`, "Take that out")
        : unusable(this.name, `is not valid JSON at line ${line}`);
    }
    if (this.root && this.root.type !== "object") throw unusable(this.name, "does not hold a JSON object");
  }

  /** Of two members with one key, the last counts, as it does for the client. */
  private nodeAt(path: KeyPath): Node | undefined {
    return path.reduce<Node | undefined>((node, key) => {
      if (typeof key === "number") return node?.type === "array" ? node.children?.[key] : undefined;
      const members = node?.type === "object" ? node.children : undefined;
      return members?.findLast(({ children }) => children?.[0]?.value === key)?.children?.[1];
    }, this.root);
  }

  /** Adds a last member, after any comments, in the style of those before it. */
  private append(container: Node, key: string | number, value: unknown): void {
    const { text } = this;
    const [close, last] = [endOf(container) - 1, container.children?.at(-1)];
    const at = text.slice(0, close).trimEnd().length;
    const label = typeof key === "number" ? "" : `${JSON.stringify(key)}: `;
    const newline = newlineOf(text);
    const outer = this.indentAt(container.offset);
    const inner = outer + this.step();
    if (!last) {
      this.splice(at, close, newline + inner + label + this.layOut(value, inner) + newline + outer);
      return;
    }
    const isOnOneLine = !text.slice(container.offset, close).includes("\n");
    const member = isOnOneLine
      ? ` ${label}${JSON.stringify(value)}`
      : newline + inner + label + this.layOut(value, inner);
    if (this.commaAfter(last) !== undefined) this.splice(at, at, `${member},`);
    else this.splice(endOf(last), at, `,${text.slice(endOf(last), at)}${member}`);
  }

  /** Takes out a member, one comma and the space before it. This is the exact reverse of `append`. */
  private cut(member: Node): void {
    const siblings = member.parent?.children ?? [];
    const previous = siblings[siblings.indexOf(member) - 1];
    const comma = this.commaAfter(member) ?? (previous && this.commaAfter(previous));
    const withoutComma = (start: number, end: number): string =>
      comma !== undefined && start <= comma && comma < end
        ? this.text.slice(start, comma) + this.text.slice(comma + 1, end)
        : this.text.slice(start, end);
    const [before, after] = [withoutComma(0, member.offset), withoutComma(endOf(member), this.text.length)];
    // A line break stays if more follows on the member's line, or a comment above would swallow that.
    const endsItsLine = /^[ \t]*\r?\n/.test(after);
    const kept = endsItsLine ? before.trimEnd() : before.replace(/(?<=\S) +$/, "");
    this.splice(0, this.text.length, kept + after);
  }

  /** The offset of the comma that follows a member, past any comments. */
  private commaAfter(member: Node): number | undefined {
    const scanner = createScanner(this.text, true);
    scanner.setPosition(endOf(member));
    scanner.scan();
    return this.text[scanner.getTokenOffset()] === "," ? scanner.getTokenOffset() : undefined;
  }

  private layOut(value: unknown, indent: string): string {
    return JSON.stringify(value, null, this.step()).replaceAll("\n", newlineOf(this.text) + indent);
  }

  /** One level of the file's indentation, which is that of its first member. */
  private step(): string {
    const first = this.root?.children?.[0];
    return (first && this.indentAt(first.offset)) || "  ";
  }

  private indentAt(offset: number): string {
    return /^[ \t]*/.exec(this.text.slice(this.text.lastIndexOf("\n", offset) + 1, offset))?.[0] ?? "";
  }

  private splice(start: number, end: number, inserted: string): void {
    this.text = this.text.slice(0, start) + inserted + this.text.slice(end);
    this.parse();
  }
}
