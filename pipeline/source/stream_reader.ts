import { becomesReady, Errno, read, ReadWaiter, systemError } from "../../ffi/libc.ts";
import { YagiError } from "../base/errors.ts";
import { READ_BYTES, type StreamHandle } from "../types/subscription.ts";
import { type RtpHistory, stripRtpHeader } from "./network/rtp.ts";

/** Returned by `read` when nothing more will come. */
export const END_OF_STREAM = -1;
export { READ_BYTES };
const LARGEST_DATAGRAM_BYTES = 65536;

function readOnce({ fd, name, live }: StreamHandle, into: Uint8Array<ArrayBuffer>): number {
  const count = read(fd, into);
  if (count >= 0) return count || END_OF_STREAM;
  // After an overflow the stream carries on, and the continuity counters show the loss.
  if (count === -Errno.EAGAIN || count === -Errno.EINTR || count === -Errno.EOVERFLOW) return 0;
  const { message } = systemError(`read ${name}`, -count);
  if (live) throw new YagiError("no-device", `${message}: check that it is still plugged in`);
  const remedy = count === -Errno.EISDIR ? "name a transport stream file in it" : "check the disk";
  throw new YagiError("unreadable-source", `${message}: ${remedy}`);
}

/** Reads what is there, from a stream that is ready. Returns its length, which may be 0, or `END_OF_STREAM`. */
function readReady(streamHandle: StreamHandle, into: Uint8Array<ArrayBuffer>, rtp: RtpHistory): number {
  if (!streamHandle.datagrams) return readOnce(streamHandle, into);
  let total = 0;
  while (into.length - total >= LARGEST_DATAGRAM_BYTES) {
    const count = readOnce(streamHandle, into.subarray(total));
    if (count <= 0) break;
    total += stripRtpHeader(into.subarray(total, total + count), rtp);
  }
  return total;
}

/** Blocking reads, for a worker thread. */
export class StreamReader {
  readonly #waiter: ReadWaiter;
  readonly #rtp: RtpHistory = { wasBare: false };

  /** A signal on the eventfd `wakeFd` ends any wait. */
  constructor(private readonly streamHandle: StreamHandle, wakeFd?: number) {
    this.#waiter = new ReadWaiter(streamHandle.fd, wakeFd);
  }

  /** Sleeps until there is data and returns its length; or 0 when woken or out of time; or `END_OF_STREAM`. */
  read(into: Uint8Array<ArrayBuffer>, timeoutMs: number = -1): number {
    return this.#waiter.wait(timeoutMs) === "ready" ? readReady(this.streamHandle, into, this.#rtp) : 0;
  }
}

/** Reads without blocking the thread, until the end or `signal`. Each chunk is valid until the next. */
export async function* readChunks(
  streamHandle: StreamHandle,
  signal?: AbortSignal,
): AsyncIterable<Uint8Array<ArrayBuffer>> {
  const buffer = new Uint8Array(4 * READ_BYTES);
  const rtp = { wasBare: false };
  while (await becomesReady(streamHandle.fd, "read", signal)) {
    const count = readReady(streamHandle, buffer, rtp);
    if (count === END_OF_STREAM) return;
    if (count > 0) yield buffer.subarray(0, count);
  }
}
