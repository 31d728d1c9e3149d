/** Something that a caller should hear of, though it does not stop the call. */
export interface Warning {
  kind: string;
  message: string;
}
