// The ring buffer on disk that holds live television from the moment it is paused or rewound.
import { YagiError } from "../base/errors.ts";
import type { TimeshiftOptions } from "../types/player_options.ts";
import { type Recording, startRecording } from "./recorder.ts";
import type { ServiceSelection } from "../transport/service.ts";
import { MAX_BUFFERED_BYTES } from "../storage/write_buffer.ts";
import type { StreamHandle } from "../types/subscription.ts";

const PREFIX = "yagi-timeshift-";
/** Without reception the recorder would wait for ever, and the player with it. */
const START_TIMEOUT_MS = 5000;
/** After a pause this long the picture is far enough behind for the ring to be written in batches. */
const LONG_PAUSE_MS = 2000;

/** A ring is locked while it is in use, so one that can be locked was left by a crash. */
async function removeAbandoned(folder: string): Promise<void> {
  for await (const { name } of Deno.readDir(folder)) {
    if (!name.startsWith(PREFIX)) continue;
    using ring = await Deno.open(`${folder}/${name}`).catch(() => null);
    if (await ring?.tryLock(true)) {
      await Deno.remove(`${folder}/${name}`, { recursive: true }).catch(() => {});
    }
  }
}

export class Timeshift implements AsyncDisposable {
  #pauseTimer: ReturnType<typeof setTimeout> | undefined;

  private constructor(
    readonly path: string,
    readonly recording: Recording,
    private readonly owned: AsyncDisposableStack,
  ) {}

  /** It reads `streamHandle` from here on; `preRoll` is what came just before. */
  static async start(
    streamHandle: StreamHandle,
    preRoll: Uint8Array,
    selection: ServiceSelection,
    { folder, sizeBytes }: TimeshiftOptions,
    onNotice: (message: string) => void,
  ): Promise<Timeshift> {
    await using owned = new AsyncDisposableStack();
    let path: string;
    try {
      await Deno.mkdir(folder, { recursive: true });
      await removeAbandoned(folder);
      path = await Deno.makeTempDir({ dir: folder, prefix: PREFIX });
      await owned.use(await Deno.open(path)).lock(true);
    } catch (cause) {
      throw new YagiError(
        "unwritable",
        `Cannot keep a timeshift in ${folder}: choose a folder that can be written`,
        { cause },
      );
    }
    owned.defer(() => Deno.remove(path, { recursive: true }).catch(() => {}));
    const signal = AbortSignal.timeout(START_TIMEOUT_MS);
    const recording = await startRecording(streamHandle, { kind: "ring", folder: path, sizeBytes }, {
      selection,
      preRoll,
      bufferBytes: MAX_BUFFERED_BYTES + preRoll.length,
      onNotice,
      signal,
    });
    recording.finished.catch((error: Error) => onNotice(`The timeshift has stopped: ${error.message}`));
    owned.defer(() => recording.stop().then(() => {}, () => {}));
    return new Timeshift(path, recording, owned.move());
  }

  setPaused(isPaused: boolean): void {
    clearTimeout(this.#pauseTimer);
    if (isPaused) this.#pauseTimer = setTimeout(() => this.recording.setBatched(true), LONG_PAUSE_MS);
    else this.recording.setBatched(false);
  }

  [Symbol.asyncDispose](): Promise<void> {
    clearTimeout(this.#pauseTimer);
    return this.owned.disposeAsync();
  }
}
