import { becomesReady, Errno, read, ReadWaiter, systemError } from "../../ffi/libc.ts";
import { YagiError } from "../base/errors.ts";
import { READ_BYTES, type StreamHandle } from "../types/subscription.ts";
import { DatagramStream } from "./network/datagram_stream.ts";

/** Returned by `read` when nothing more will come. */
export const END_OF_STREAM = -1;
export { READ_BYTES };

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

/** Blocking reads, for a worker thread. */
export class StreamReader {
  readonly #waiter: ReadWaiter;
  readonly #datagrams: DatagramStream | null;

  /** A signal on the eventfd `wakeFd` ends any wait. */
  constructor(private readonly streamHandle: StreamHandle, wakeFd?: number) {
    this.#waiter = new ReadWaiter(streamHandle.fd, wakeFd);
    this.#datagrams = streamHandle.datagrams
      ? new DatagramStream((into) => readOnce(streamHandle, into))
      : null;
  }

  /** The longest that the descriptor may be waited for, as RTP packets are held back meanwhile. -1 for no limit. */
  get maxWaitMs(): number {
    const deadlineMs = this.#datagrams?.deadlineMs ?? Infinity;
    return deadlineMs === Infinity ? -1 : Math.max(0, Math.ceil(deadlineMs - performance.now()));
  }

  /** Sleeps until there is data and returns its length; or 0 when woken or out of time; or `END_OF_STREAM`. */
  read(into: Uint8Array<ArrayBuffer>, timeoutMs: number = -1): number {
    const { maxWaitMs } = this;
    const isDueFirst = maxWaitMs >= 0 && (timeoutMs < 0 || maxWaitMs <= timeoutMs);
    const outcome = this.#waiter.wait(isDueFirst ? maxWaitMs : timeoutMs);
    if (outcome === "woken" || (outcome === "timeout" && !isDueFirst)) return 0;
    return this.#datagrams?.read(into, performance.now()) ?? readOnce(this.streamHandle, into);
  }
}

/** Reads without blocking the thread, until the end or `signal`. Each chunk is valid until the next. */
export async function* readChunks(
  streamHandle: StreamHandle,
  signal?: AbortSignal,
): AsyncIterable<Uint8Array<ArrayBuffer>> {
  const buffer = new Uint8Array(4 * READ_BYTES);
  const reader = new StreamReader(streamHandle);
  while (true) {
    await becomesReady(streamHandle.fd, "read", signal, reader.maxWaitMs);
    if (signal?.aborted) return;
    const count = reader.read(buffer, 0);
    if (count === END_OF_STREAM) return;
    if (count > 0) yield buffer.subarray(0, count);
  }
}
