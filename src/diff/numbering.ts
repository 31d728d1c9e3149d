import type { Lines, Range } from "../text/lines.js";

/** For each line of two texts, a number that only lines with the same bytes share. */
interface Numbering {
  a: Int32Array;
  b: Int32Array;
  distinct: number;
}

/** A hash table over the bytes themselves: a string for each line would cost more than the whole diff. */
export function numberLines(before: Lines, oldRange: Range, after: Lines, newRange: Range): Numbering {
  const table = new Table(before, after);
  const [a, b] = [new Int32Array(oldRange.end), new Int32Array(newRange.end)];
  for (let line = oldRange.start; line < oldRange.end; line++) a[line] = table.numberOf(before, line, line);

  // Most new lines are simply the next old line, which is cheaper to check than to look up.
  let expected = oldRange.start;
  for (let line = newRange.start; line < newRange.end; line++, expected++) {
    const isExpected = expected < oldRange.end && before.matches(expected, after, line);
    const number = isExpected ? (a[expected] ?? 0) : table.numberOf(after, line, before.count + line);
    b[line] = number;
    if (!isExpected && table.firstWith(number) < before.count) expected = table.firstWith(number);
  }
  return { a, b, distinct: table.size };
}

class Table {
  size = 0;
  /** Each slot holds a number plus one, or 0 while it is free. */
  private slots = new Int32Array(64);
  /** For each number, its hash and the first line that had it, counted through both texts. */
  private entries = new Int32Array(64);
  /** Random, so that no file can be written to make its lines collide. */
  private readonly seed = (Math.random() * 2 ** 32) | 0;

  constructor(
    private readonly before: Lines,
    private readonly after: Lines,
  ) {}

  numberOf(lines: Lines, line: number, position: number): number {
    const hash = this.hash(lines.bytes, lines.offset(line), lines.offset(line + 1));
    const mask = this.slots.length - 1;
    let slot = hash & mask;
    for (let found = this.slots[slot]; found; found = this.slots[slot]) {
      if (this.entries[2 * found - 2] === hash && this.holds(this.firstWith(found - 1), lines, line)) return found - 1;
      slot = (slot + 1) & mask;
    }
    this.entries[2 * this.size] = hash;
    this.entries[2 * this.size + 1] = position;
    this.slots[slot] = ++this.size;
    if (2 * this.size === this.slots.length) this.grow();
    return this.size - 1;
  }

  firstWith(number: number): number {
    return this.entries[2 * number + 1] ?? 0;
  }

  private holds(position: number, lines: Lines, line: number): boolean {
    const { before, after } = this;
    return position < before.count
      ? before.matches(position, lines, line)
      : after.matches(position - before.count, lines, line);
  }

  /** FNV-1a, with its high bits folded in. */
  private hash(bytes: Buffer, start: number, end: number): number {
    let hash = this.seed;
    for (let i = start; i < end; i++) hash = Math.imul(hash ^ (bytes[i] ?? 0), 0x01000193);
    return hash ^ (hash >>> 15);
  }

  private grow(): void {
    const entries = new Int32Array(this.entries.length * 4);
    entries.set(this.entries);
    this.entries = entries;
    this.slots = new Int32Array(entries.length);
    const mask = entries.length - 1;
    for (let number = 0; number < this.size; number++) {
      let slot = (entries[2 * number] ?? 0) & mask;
      while (this.slots[slot]) slot = (slot + 1) & mask;
      this.slots[slot] = number + 1;
    }
  }
}
