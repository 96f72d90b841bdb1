// Failures as HTTP answers: `{ok: false, error, code}`, as on the socket.
import { type CommandErrorCode, failureOf } from "../../commands/results.ts";

const STATUSES: Partial<Record<CommandErrorCode, number>> = {
  "bad-argument": 400,
  "unknown-key": 400,
  "forbidden": 403,
  "wrong-pin": 403,
  "no-pin": 409,
  "pin-wait": 429,
  "unknown-command": 404,
  "unknown-channel": 404,
  "unknown-service": 404,
  "unknown-recording": 404,
  "unknown-token": 404,
  "no-track": 404,
  "no-viewer": 409,
  "nothing-playing": 409,
  "not-listening": 409,
  "unsupported": 409,
  "scrambled": 422,
  "nothing-to-play": 422,
  "not-transport-stream": 422,
  "bad-channel-list": 422,
  "no-channels-found": 422,
  "unreadable-source": 502,
  "network": 502,
  "busy": 503,
  "no-device": 503,
  "no-firmware": 503,
  "no-signal": 503,
  "unwritable": 507,
};

/** A refusal by the server itself, before any command has run. */
export class HttpError extends Error {
  override readonly name: string = "HttpError";

  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

export function failure(status: number, code: string, error: string, headers?: HeadersInit): Response {
  return Response.json({ ok: false, error, code }, { status, headers });
}

export function errorResponse(thrown: unknown): Response {
  if (thrown instanceof HttpError) return failure(thrown.status, thrown.code, thrown.message, thrown.headers);
  const reply = failureOf(thrown);
  return Response.json(reply, { status: STATUSES[reply.code] ?? 500 });
}
