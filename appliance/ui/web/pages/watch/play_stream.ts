// Plays a transport stream in a <video>, through mpegts.js. Loaded only by the page that watches.
import library from "mpegts.js";
import { BrowserRemuxer, canDecode, type TrackChoice } from "./browser_remuxer.ts";

// Its types describe an ES module, and it is CommonJS.
const mpegts = library as unknown as typeof library.default;

const MAX_AHEAD_SECONDS = 30;
const MAX_BEHIND_SECONDS = 60;

export interface PlayOptions {
  isLive: boolean;
  /** Codecs that the browser claimed and then failed to decode. */
  failedCodecs: readonly string[];
  /** Frees the element. */
  signal: AbortSignal;
  onChoice(choice: TrackChoice): void;
}

/** "read" means that all of the stream has been handed over, and the element may still be playing it. */
export type Outcome = "read" | "refused" | "codecs-changed" | "undecodable";

interface Feed {
  onDataArrival(chunk: ArrayBuffer, byteStart: number, receivedBytes: number): void;
  onComplete(from: number, to: number): void;
}

/** Resolves once mpegts.js is ready for bytes. */
function attach(
  video: HTMLVideoElement,
  { isLive, signal }: PlayOptions,
  onError: () => void,
): Promise<Feed> {
  const { promise, resolve } = Promise.withResolvers<Feed>();
  class FedLoader extends mpegts.BaseLoader {
    constructor() {
      super("fed");
    }
    override open(): void {
      resolve(this);
    }
    override abort(): void {}
  }
  mpegts.LoggingControl.enableAll = false;
  const player = mpegts.createPlayer({ type: "mpegts", isLive, url: "fed" }, {
    customLoader: FedLoader,
    enableStashBuffer: false,
    lazyLoad: false,
    autoCleanupSourceBuffer: true,
    autoCleanupMaxBackwardDuration: MAX_BEHIND_SECONDS,
    autoCleanupMinBackwardDuration: MAX_BEHIND_SECONDS / 2,
  });
  player.on(mpegts.Events.ERROR, onError);
  video.addEventListener("error", onError, { signal });
  signal.addEventListener("abort", () => player.destroy());
  player.attachMediaElement(video);
  player.load();
  return promise;
}

function secondsAhead({ buffered, currentTime }: HTMLVideoElement): number {
  return buffered.length ? buffered.end(buffered.length - 1) - currentTime : 0;
}

/** Lost packets leave holes in what is buffered, at which a browser would wait for ever. */
function skipHole(video: HTMLVideoElement): void {
  if (video.paused || video.seeking || video.readyState >= video.HAVE_FUTURE_DATA) return;
  for (let range = 0; range < video.buffered.length; range++) {
    const startSeconds = video.buffered.start(range);
    if (startSeconds > video.currentTime) return void (video.currentTime = startSeconds);
  }
}

async function feed(
  video: HTMLVideoElement,
  chunks: AsyncIterable<Uint8Array>,
  options: PlayOptions,
  onError: () => void,
): Promise<Outcome> {
  const { signal, failedCodecs } = options;
  const remuxer = new BrowserRemuxer(
    (codec) => canDecode(codec) && !failedCodecs.includes(codec),
    navigator.languages.map((tag) => tag.split("-")[0]),
  );
  let choice: TrackChoice | undefined, sink: Feed | undefined, fedBytes = 0;
  const take = async (chunk: Uint8Array | null): Promise<Outcome | undefined> => {
    const packets = remuxer.push(chunk);
    if (!remuxer.choice) return;
    if (choice && choice !== remuxer.choice) return "codecs-changed";
    if (!sink) {
      options.onChoice(choice = remuxer.choice);
      if (choice.refusedVideo || !(choice.video || choice.audio)) return "refused";
      sink = await attach(video, options, onError);
    }
    signal.throwIfAborted();
    if (packets.length) {
      sink.onDataArrival(packets.buffer as ArrayBuffer, fedBytes, fedBytes += packets.length);
    }
  };
  video.addEventListener("waiting", () => skipHole(video), { signal });
  for await (const chunk of chunks) {
    signal.throwIfAborted();
    const outcome = await take(chunk);
    if (outcome) return outcome;
    skipHole(video);
    while (secondsAhead(video) > MAX_AHEAD_SECONDS) {
      await new Promise((resolve) => video.addEventListener("timeupdate", resolve, { once: true, signal }));
    }
  }
  const outcome = await take(null);
  sink?.onComplete(0, fedBytes - 1);
  return outcome ?? "read";
}

/** Calls `onOutcome` at most twice: a stream that has been read may yet turn out undecodable. */
export async function playStream(
  video: HTMLVideoElement,
  chunks: AsyncIterable<Uint8Array>,
  options: PlayOptions,
  onOutcome: (outcome: Outcome) => void,
): Promise<void> {
  const report = (outcome: Outcome): void => void (options.signal.aborted || onOutcome(outcome));
  report(await feed(video, chunks, options, () => report("undecodable")));
}
