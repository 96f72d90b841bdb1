// The command registry over HTTP. The browser sends the pairing cookie by itself.
import type { ApiArguments, ApiName, ApiResult } from "../../../commands/api_types.ts";
import { Store } from "./store.ts";

export type Connection = "connecting" | "online" | "offline" | "unpaired";

export const connection = new Store<Connection>("connecting");

/** `message` is the server's English. See `describeError`. */
export class CommandError extends Error {
  constructor(
    /** The server's, or "offline" or "unpaired". */
    readonly code: string,
    message = "",
    readonly data: Record<string, unknown> = {},
  ) {
    super(message);
  }
}

/** @throws {CommandError} */
export async function request<Reply>(path: string, init: RequestInit = {}): Promise<Reply> {
  let reply;
  try {
    const response = await fetch(path, init);
    if (response.status === 401) connection.set("unpaired");
    else reply = await response.json();
  } catch (error) {
    if ((error as Error).name === "AbortError") throw error;
    // Also when a proxy in front of the box answers with a page of its own.
    if (connection.value !== "unpaired") connection.set("offline");
    throw new CommandError("offline");
  }
  if (!reply) throw new CommandError("unpaired");
  if (!reply.ok) throw new CommandError(reply.code, reply.error, reply);
  return reply;
}

/** Aborting `signal` also ends the command on the box. @throws {CommandError} */
export function call<Name extends ApiName>(
  name: Name,
  args?: ApiArguments<Name>,
  signal?: AbortSignal,
): Promise<ApiResult<Name>> {
  return request(`/api/${name}`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(args ?? {}),
    signal,
  });
}
