import { SystemError } from "../../ffi/errors.ts";
import { Descriptor } from "../../ffi/libc.ts";
import { YagiError } from "../base/errors.ts";
import { isPermissionError } from "../base/to_yagi_error.ts";
import { type SubscribeOptions, type Subscription, subscriptionOf } from "../types/subscription.ts";
import type { Source } from "../types/source.ts";
import { defaultTuners, type TunersOption } from "./default_tuners.ts";
import { mayBeSatipUrl, satipSourceOf } from "./satip_url.ts";

const STANDARD_INPUT = 0;

/** @throws {YagiError} */
export function openFile(path: string): Descriptor {
  try {
    return Descriptor.open(path, "read");
  } catch (cause) {
    if (isPermissionError(cause)) {
      throw new YagiError("permission", `${cause.message}: make it readable, or run as its owner`, { cause });
    }
    if (!(cause instanceof SystemError)) throw cause;
    throw new YagiError("unreadable-source", `${cause.message}: check the path and the disk`, { cause });
  }
}

/**
 * Opens a source, or the file at a path. Call it on the main thread, which owns the tuners and connections.
 *
 * @throws {YagiError} if the source cannot be opened now. Later faults are retried where possible.
 */
export async function subscribeSource(
  source: Source | string,
  { tuners = defaultTuners, ...options }: SubscribeOptions & TunersOption = {},
): Promise<Subscription> {
  if (typeof source === "string") return subscriptionOf(openFile(source), { name: source, live: false });
  switch (source.kind) {
    case "file":
      return subscribeSource(source.path);
    case "stdin":
      return subscriptionOf(Descriptor.duplicate(STANDARD_INPUT), { name: "standard input", live: false });
    case "url":
      return await tuners.subscribe(
        mayBeSatipUrl(source.url) && await satipSourceOf(source.url) || source,
        options,
      );
    case "tuner":
      return await tuners.subscribe(source, options);
  }
}
