/** Something that a caller should hear of, though it does not stop the call. */
export interface Warning {
  kind: string;
  message: string;
}

/** Passes on a warning about something that happened beside a call's own work, whether or not the call succeeds. */
export type Notify = (kind: "recovery" | "history" | "owner" | "audit", message: string) => void;
