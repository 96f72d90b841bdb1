import type { Lock } from "../../../core/parental/parental_control.ts";

/** The refusal of a stream that the parental PIN locks. */
export function lockedResponse(lock: Lock): Response {
  const what = lock.reason === "age"
    ? `This is rated for ages from ${lock.minimumAge}`
    : "This channel is locked";
  return Response.json({ ok: false, code: "locked", error: `${what}: enter the PIN in the web app`, lock }, {
    status: 403,
    headers: { "X-HDHomeRun-Error": "811 Content Protection Required" },
  });
}
