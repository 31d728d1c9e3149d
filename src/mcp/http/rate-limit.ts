const MINUTE_MS = 60_000;

/** Allows so many events in any one minute. */
export class RateLimit {
  /** When each event of the last minute happened, oldest first. */
  private readonly times: number[] = [];

  constructor(readonly perMinute: number) {}

  /** Counts the events and answers 0, or counts none and answers how many seconds to wait. */
  take(count = 1, now = performance.now()): number {
    while ((this.times[0] ?? now) <= now - MINUTE_MS) this.times.shift();
    const excess = this.times.length + count - this.perMinute;
    if (excess > 0) return Math.ceil(((this.times[excess - 1] ?? now) + MINUTE_MS - now) / 1000);
    for (let i = 0; i < count; i++) this.times.push(now);
    return 0;
  }
}
