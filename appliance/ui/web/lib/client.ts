// The command registry over HTTP. The browser sends the pairing cookie by itself.
import type { CommandErrorCode, Result } from "../../../commands/results.ts";
import type { Arguments, CommandName } from "../../../commands/schemas.ts";
import { Store } from "./store.ts";

export type Connection = "connecting" | "online" | "offline" | "unpaired";

export const connection = new Store<Connection>("connecting");

/** `message` is the server's English. See `describeError`. */
export class CommandError extends Error {
  constructor(
    readonly code: CommandErrorCode | "offline" | "unpaired",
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
export function call<Name extends CommandName>(
  name: Name,
  args?: Arguments<Name>,
  signal?: AbortSignal,
): Promise<Result<Name>> {
  return request(`/api/${name}`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(args ?? {}),
    signal,
  });
}
