import type { SurepatchError } from "../errors.js";
import type { FileReport } from "./plan.js";

/** The part of a plan that does not fit. The plan then changes nothing, unless the call was `partial`. */
export interface Rejection {
  error: SurepatchError;
  files: FileReport[];
  /** The rest of a partial patch. */
  patch?: string;
}
