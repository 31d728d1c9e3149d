/**
 * A compact way to store bytes that resemble others: ranges to copy from a base, and literal bytes.
 * Any delta is right, so the search is greedy and made for speed.
 *
 * Each instruction is three big-endian 32-bit numbers (offset in the base, bytes to copy, bytes that follow),
 * and then the bytes that follow.
 */

const HEADER = 12;
const PROBE = 48;
const BLOCKS = [16_384, 1024, 128];

const NEARBY = 4096;
/** How often the whole base may be searched before the rest is simply stored. */
const FAR_SEARCHES = 64;

/** The base of a file that has none, so that its delta holds all its bytes. */
export const NO_BASE = Buffer.alloc(0);

/** The delta from which `applyDelta` makes `target` out of `base`. */
export function encodeDelta(base: Buffer, target: Buffer): Buffer {
  const parts: Buffer[] = [];
  let farSearches = FAR_SEARCHES;

  const find = (at: number, expected: number, far: boolean): number => {
    const probe = target.subarray(at, at + PROBE);
    const near = base.subarray(expected, expected + NEARBY).indexOf(probe);
    if (near >= 0) return expected + near;
    return far && farSearches-- > 0 ? base.indexOf(probe) : -1;
  };

  for (let from = 0, at = 0; at < target.length; ) {
    const copied = sharedLength(base, from, target, at);
    const literalStart = at + copied;
    let [next, nextFrom] = [target.length, 0];
    for (let skip = 16; literalStart + skip + PROBE <= target.length; skip *= 2) {
      const found = find(literalStart + skip, from + copied, skip >= 256);
      if (found < 0) continue;
      [next, nextFrom] = [literalStart + skip, found];
      for (; next > literalStart && nextFrom > 0 && target[next - 1] === base[nextFrom - 1]; next--) nextFrom--;
      break;
    }
    const header = Buffer.allocUnsafe(HEADER);
    header.writeUInt32BE(from, 0);
    header.writeUInt32BE(copied, 4);
    header.writeUInt32BE(next - literalStart, 8);
    parts.push(header, target.subarray(literalStart, next));
    [at, from] = [next, nextFrom];
  }
  return Buffer.concat(parts);
}

/** Undefined when `delta` is not one, or would grow past `size` bytes. */
export function applyDelta(base: Buffer, delta: Buffer, size: number): Buffer | undefined {
  const parts: Buffer[] = [];
  let at = 0;
  while (at + HEADER <= delta.length) {
    const [from, copied, literal] = [delta.readUInt32BE(at), delta.readUInt32BE(at + 4), delta.readUInt32BE(at + 8)];
    parts.push(base.subarray(from, from + copied), delta.subarray(at + HEADER, at + HEADER + literal));
    at += HEADER + literal;
  }
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return at === delta.length && length === size ? Buffer.concat(parts) : undefined;
}

/** Ever smaller blocks are compared natively, and only the last few bytes here. */
function sharedLength(a: Buffer, aStart: number, b: Buffer, bStart: number): number {
  const most = Math.min(a.length - aStart, b.length - bStart);
  let length = 0;
  for (const block of BLOCKS) {
    for (; length + block <= most; length += block) {
      const from = aStart + length;
      const to = bStart + length;
      if (a.compare(b, to, to + block, from, from + block) !== 0) break;
    }
  }
  while (length < most && a[aStart + length] === b[bStart + length]) length++;
  return length;
}
