// Reads a busy UDP socket in batches, since waking for each datagram costs more than reading it.
import { becomesReady, Errno, read } from "../../ffi/libc.ts";
import { sleep } from "../base/back_off.ts";
import { newWorker } from "../threads/spawn.ts";

/** Linux's smallest usual buffer holds 37 ms of a 50 Mbit/s stream. */
const BATCH_INTERVAL_MS = 8;
const MAX_DATAGRAM_BYTES = 65536;
const MAX_BATCH_BYTES = 256 * 1024;
/** More than a socket holds. Only a flood is left unread, so that it cannot stop the thread. */
const MAX_BATCHES_IN_A_TURN = 64;

/** Datagrams, end to end. */
export interface DatagramBatch {
  bytes: Uint8Array<ArrayBuffer>;
  ends: number[];
  /** More were waiting. */
  isPartial: boolean;
}

export interface DatagramRelaySetup {
  stage: "datagrams";
  fd: number;
}

/** Hands over what arrives at `fd`, and an empty batch when the flow pauses, until `signal` aborts. */
export async function readBatches(
  fd: number,
  onBatch: (batch: DatagramBatch) => void,
  signal: AbortSignal,
): Promise<void> {
  const space = new Uint8Array(MAX_BATCH_BYTES + MAX_DATAGRAM_BYTES);
  for (let batches = 1; !signal.aborted; batches++) {
    const ends: number[] = [];
    let end = 0;
    while (end < MAX_BATCH_BYTES) {
      // Other errors tell of ICMP answers to what was sent, and the next batch goes on after them.
      const count = read(fd, space.subarray(end));
      if (count > 0) ends.push(end += count);
      else if (count !== -Errno.EINTR) break;
    }
    const isPartial = end >= MAX_BATCH_BYTES;
    onBatch({ bytes: space.slice(0, end), ends, isPartial });
    // A busy thread's turns are long, and at one batch for each the socket would overflow.
    if (isPartial && batches < MAX_BATCHES_IN_A_TURN) continue;
    batches = 0;
    if (ends.length) await sleep(isPartial ? 0 : BATCH_INTERVAL_MS, signal);
    else await becomesReady(fd, "read", signal);
  }
}

/** As `readBatches`, but a thread of its own empties the socket while this one is busy. */
export async function readBatchesInWorker(
  fd: number,
  onBatch: (batch: DatagramBatch) => void,
  signal: AbortSignal,
): Promise<void> {
  const worker = newWorker("datagrams");
  const exited = Promise.withResolvers<void>();
  worker.onmessage = ({ data }: MessageEvent<DatagramBatch | null>): void => {
    if (!data) exited.resolve();
    else if (!signal.aborted) onBatch(data);
  };
  worker.onerror = (event: ErrorEvent): void => {
    event.preventDefault();
    exited.resolve(readBatches(fd, onBatch, signal));
  };
  worker.postMessage({ stage: "datagrams", fd } satisfies DatagramRelaySetup);
  signal.addEventListener("abort", () => worker.postMessage(null));
  await exited.promise;
  worker.terminate();
}

/** The worker's side. It posts null when it has let go of the socket. */
export async function relayDatagrams(
  self: unknown,
  { fd }: DatagramRelaySetup,
  signal: AbortSignal,
): Promise<void> {
  const scope = self as { postMessage(batch: DatagramBatch | null, transfer: ArrayBuffer[]): void };
  await readBatches(fd, (batch) => scope.postMessage(batch, [batch.bytes.buffer]), signal);
  scope.postMessage(null, []);
}
