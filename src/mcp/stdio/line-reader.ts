const NEWLINE = 10;
/** How much of each end of an overlong line is kept. */
const EDGE = 512;

export interface Line {
  /** Of an overlong line, only its two ends. */
  text: string;
  isOverlong: boolean;
}

/** Splits a stream into lines, and never holds more than the longest that it allows. */
export class LineReader {
  private chunks: Buffer[] = [];
  private size = 0;

  constructor(
    private readonly longest: number,
    private readonly onLine: (line: Line) => void,
  ) {}

  take(chunk: Buffer): void {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      this.append(chunk.subarray(start, end));
      this.endLine();
      start = end + 1;
    }
    if (start < chunk.length) this.append(chunk.subarray(start));
  }

  endLine(): void {
    const line = { text: Buffer.concat(this.chunks).toString(), isOverlong: this.size > this.longest };
    this.chunks = [];
    this.size = 0;
    if (/\S/.test(line.text)) this.onLine(line);
  }

  private append(part: Buffer): void {
    this.size += part.length;
    this.chunks.push(part);
    if (this.size <= this.longest) return;
    const tail = Buffer.concat(this.chunks.slice(-2)).subarray(-EDGE);
    this.chunks = [Buffer.concat(this.chunks, EDGE), tail];
  }
}
