import { YagiError } from "../../../../pipeline/base/errors.ts";
import type { ViewerStream } from "../../../../pipeline/record/service_broadcast.ts";
import { redact } from "../../../base/redact.ts";
import type { Channel } from "../../../channels/channel.ts";
import { failure } from "../errors.ts";
import type { RouteContext } from "../route.ts";
import { bodyOf, TRANSPORT_STREAM } from "./bodies.ts";
import { lockedResponse } from "./parental.ts";

/** By Yagi's codes, as Silicondust's HTTP guide lists them. */
const HDHOMERUN_ERRORS: Partial<Record<YagiError["code"], string>> = {
  "unknown-channel": "801 Unknown Channel",
  "busy": "805 All Tuners In Use",
  "nothing-to-play": "807 No Video Data",
  "unknown-service": "807 No Video Data",
  "scrambled": "811 Content Protection Required",
};

function refusal(status: 404 | 503, code: YagiError["code"], message: string): Response {
  const response = failure(status, code, message);
  response.headers.set("X-HDHomeRun-Error", HDHOMERUN_ERRORS[code] ?? "806 Tune Failed");
  return response;
}

/** A provider's address may hold the account, in its path or in its host's name. */
function withoutUpstream(message: string, { url = "" }: Channel): string {
  const host = URL.parse(url)?.hostname;
  return host ? redact(message).replaceAll(host, "…") : message;
}

/** `pattern` finds the channel's number in the last part of the path. */
export async function streamChannel(c: RouteContext, pattern: RegExp): Promise<Response> {
  const { core, signal, hangUp, tokenId } = c.var;
  const channel = (await core.channels()).byNumber(Number(pattern.exec(c.req.param("file") ?? "")?.[1]));
  if (!channel) return refusal(404, "unknown-channel", "There is no such channel: load the playlist again");
  if (c.req.method !== "HEAD") await core.parental.learnRating(tokenId, channel, signal);
  const lock = core.parental.liveLockOf(tokenId, channel);
  if (lock) return lockedResponse(lock);
  const headers = { "Content-Type": TRANSPORT_STREAM, "Accept-Ranges": "none" };
  if (c.req.method === "HEAD") return new Response(null, { headers });

  let stream: ViewerStream;
  try {
    stream = await (await core.streams()).open(channel, signal);
  } catch (error) {
    if (signal.aborted) return new Response(null, { status: 503 });
    if (!(error instanceof YagiError)) throw error;
    return refusal(503, error.code, withoutUpstream(error.message, channel));
  }
  const review = (): unknown => core.parental.liveLockOf(tokenId, channel) && stream[Symbol.dispose]();
  const watching = core.parental.watch(review);
  stream.ended.then(() => watching[Symbol.dispose]());
  // A lock may have begun while it was tuning.
  review();
  // Its socket is full, so it would never be sent the end of the stream.
  stream.ended.then((reason) => reason === "too-slow" && hangUp());
  return new Response(bodyOf(stream, signal), { headers });
}
