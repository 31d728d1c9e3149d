/** Why a request is turned away before it reaches a tool. */
export class HttpRefusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
    /** JSON-RPC's code. The default is the one that it leaves to servers. */
    readonly code = -32_000,
  ) {
    super(message);
  }
}
