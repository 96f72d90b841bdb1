// Bodies that are made only as fast as the client takes them.
import { TimeSlices } from "../../../base/steps.ts";

export const TRANSPORT_STREAM = "video/mp2t";
const TEXT_BATCH_CHARACTERS = 32 * 1024;

export interface BodyReader extends Disposable {
  /** Null at the end. */
  read(): Promise<Uint8Array<ArrayBuffer> | null>;
}

/** Disposes of the reader at its end, when the client goes, or on `signal`. */
export function bodyOf(reader: BodyReader, signal: AbortSignal): ReadableStream<Uint8Array<ArrayBuffer>> {
  let isCancelled = false;
  const close = (): void => {
    signal.removeEventListener("abort", close);
    reader[Symbol.dispose]();
  };
  if (signal.aborted) close();
  else signal.addEventListener("abort", close);
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const bytes = await reader.read().catch((error) => (close(), Promise.reject(error)));
      if (isCancelled) return;
      if (bytes) return controller.enqueue(bytes);
      close();
      controller.close();
    },
    cancel(): void {
      isCancelled = true;
      close();
    },
    // Nothing is read ahead, as a reader may free what it gave last.
  }, { highWaterMark: 0 });
}

/** A long text, which holds the main thread for a few milliseconds at a time. A piece may be empty. */
export function textBody(
  pieces: Iterator<string>,
  signal: AbortSignal,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const slices = new TimeSlices();
  const encoder = new TextEncoder();
  return bodyOf({
    async read(): Promise<Uint8Array<ArrayBuffer> | null> {
      let text = "";
      while (text.length < TEXT_BATCH_CHARACTERS) {
        if (slices.isOver) await slices.pause();
        const piece = pieces.next();
        if (piece.done) break;
        text += piece.value;
      }
      return text ? encoder.encode(text) : null;
    },
    [Symbol.dispose]: () => void pieces.return?.(),
  }, signal);
}
