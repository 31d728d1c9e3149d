/** Keeps the most recent values, up to a count and a total weight. The newest always stays. */
export class BoundedCache<T> {
  private readonly entries = new Map<string, { value: T; weight: number }>();
  private weight = 0;

  constructor(
    private readonly mostEntries: number,
    private readonly mostWeight: number,
  ) {}

  get(key: string): T | undefined {
    return this.entries.get(key)?.value;
  }

  set(key: string, value: T, weight: number): void {
    this.forget(key);
    for (const oldest of this.entries.keys()) {
      if (this.entries.size < this.mostEntries && this.weight + weight <= this.mostWeight) break;
      this.forget(oldest);
    }
    this.entries.set(key, { value, weight });
    this.weight += weight;
  }

  private forget(key: string): void {
    this.weight -= this.entries.get(key)?.weight ?? 0;
    this.entries.delete(key);
  }
}
