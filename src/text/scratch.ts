const CAPACITY = 24 * 2 ** 20;
const ALIGNMENT = 8;

/**
 * Memory for the files of one call, which the next call takes over.
 * Touching fresh pages costs more than reading a file into them. Whatever outlives the call must be copied.
 */
export class Scratch {
  private memory: ArrayBuffer | undefined;
  private used = 0;

  constructor(private readonly capacity = CAPACITY) {}

  take(size: number): Buffer {
    const memory = this.reserve(size);
    return memory ? Buffer.from(memory, this.used - size, size) : Buffer.allocUnsafe(size);
  }

  /** Room for `count` numbers, which holds whatever was there before. */
  numbers(count: number): Uint32Array {
    const size = count * Uint32Array.BYTES_PER_ELEMENT;
    const memory = this.reserve(size);
    return memory ? new Uint32Array(memory, this.used - size, count) : new Uint32Array(count);
  }

  join(pieces: Buffer[]): Buffer {
    const joined = this.take(pieces.reduce((size, piece) => size + piece.length, 0));
    let at = 0;
    for (const piece of pieces) {
      joined.set(piece, at);
      at += piece.length;
    }
    return joined;
  }

  /** Lends memory for as long as `use` runs. */
  briefly<T>(use: () => T): T {
    const { used } = this;
    try {
      return use();
    } finally {
      this.used = used;
    }
  }

  reset(): void {
    this.used = 0;
  }

  /** Uses up `size` bytes from an aligned start. Undefined where there is no room. */
  private reserve(size: number): ArrayBuffer | undefined {
    const start = Math.ceil(this.used / ALIGNMENT) * ALIGNMENT;
    if (size === 0 || start + size > this.capacity) return undefined;
    this.used = start + size;
    this.memory ??= new ArrayBuffer(this.capacity);
    return this.memory;
  }
}
