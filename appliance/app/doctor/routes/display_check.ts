// Whether the display takes a decoder's own frames. It makes only test commits, so nothing is shown.
import type { FrameView } from "../../../../ffi/ffmpeg/frame.ts";
import { isPrime } from "../../../../ffi/ffmpeg/prime_frame.ts";
import { isPackedSurface } from "../../../../pipeline/decode/frame_tools.ts";
import { toYagiError } from "../../../../pipeline/base/to_yagi_error.ts";
import { WHOLE_FRAME } from "../../../../pipeline/base/geometry.ts";
import { KmsScreen } from "../../../../pipeline/output/kms/kms_screen.ts";
import { HardwareFrameRefused } from "../../../../pipeline/output/screen.ts";
import type { SharedStateFor } from "../../../../pipeline/threads/shared_state.ts";
import type { OutputSettings } from "../../../../pipeline/threads/messages.ts";
import { PICTURES_PER_SECOND } from "../clips/clips.ts";

export type DisplayChoice = Pick<OutputSettings, "connector" | "mode">;

export class DisplayCheck {
  readonly #offered = new Set<string>();
  /** Of the last kind of frame that was offered. Null if none was, or there is no display to ask. */
  accepts: boolean | null = null;

  constructor(
    private readonly display: DisplayChoice | null,
    private readonly shared: SharedStateFor<"display">,
    private readonly notice: (message: string) => void,
  ) {}

  /** A refusal reaches the video stage as the presenter's does, so that it tries its next fallback. */
  offer(picture: FrameView): void {
    if (!this.display || !isPrime(picture)) return;
    const refused = isPackedSurface(picture) ? "packedPrimeRefused" : "primeRefused";
    if (this.#offered.has(refused)) return;
    this.#offered.add(refused);
    try {
      using screen = new KmsScreen(this.display, this.notice);
      screen.prepare(picture, {
        fit: "letterbox",
        activeFormat: WHOLE_FRAME,
        picturesPerSecond: PICTURES_PER_SECOND,
      });
      this.accepts = true;
    } catch (error) {
      this.notice(toYagiError(error).message);
      this.accepts = error instanceof HardwareFrameRefused ? false : null;
      if (this.accepts === false) this.shared.display[refused] = 1;
    }
  }
}
