import fs from "node:fs";
import { toPlainJson } from "../text/json.js";

interface AuditEntry {
  /** The tool's name, or "http" for a request that was refused before it reached one. */
  tool: string;
  client?: string;
  description?: string;
  paths: string[];
  /** "success", the failure's type, or "refused" for such a request. */
  outcome: string;
  cause?: string;
  change_id?: string;
  dry_run?: boolean;
  duration_ms?: number;
  /** The HTTP status of a refused request, and where it came from. */
  status?: number;
  address?: string;
}

/** A file that gets a JSON line for each call. */
export class AuditLog {
  /** Fails at once if the log cannot be written, rather than after the first edit. */
  constructor(private readonly file: string) {
    this.append("");
  }

  record(entry: AuditEntry): void {
    this.append(`${toPlainJson({ time: new Date().toISOString(), ...entry })}\n`);
  }

  /** Opened each time, so that the log can be rotated. */
  private append(text: string): void {
    fs.appendFileSync(this.file, text, { mode: 0o600 });
  }
}
