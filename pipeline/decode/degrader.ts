// Applies the degradation level to the decoder and the router, and says when it changes.
import { DEGRADATION_LEVELS, DegradationGovernor, type DegradationLevel } from "../playback/degradation.ts";
import type { Reporter } from "../threads/messages.ts";
import type { SharedState } from "../threads/shared_state.ts";
import type { FrameRouter } from "./frame_router.ts";
import type { VideoDecoder } from "./video_decoder.ts";

const NOTICES: Record<DegradationLevel, string> = {
  "full": "Showing every picture again",
  "bob": "Showing fields without the deinterlacing filter, as the box cannot keep up with it",
  "half-rate": "Showing one picture for each frame, as the box cannot keep up with more",
  "no-loop-filter": "Showing coarser pictures, as the box cannot keep up with the loop filter",
  "reference-frames": "Showing only some frames, as the box cannot keep up",
};

const CODECS_WITH_LOOP_FILTER = ["h264", "hevc", "vp8"];
const MAX_STREAM_KINDS = 32;

/** What decides how much work a stream is, and which levels save any of it. */
interface StreamKind {
  codec: string;
  height: number;
  decodesInSoftware: boolean;
  deinterlacesInSoftware: boolean;
}

function levelsFor({ codec, decodesInSoftware, deinterlacesInSoftware }: StreamKind): DegradationLevel[] {
  const saves: Record<DegradationLevel, boolean> = {
    "full": true,
    "bob": deinterlacesInSoftware,
    "half-rate": deinterlacesInSoftware,
    "no-loop-filter": decodesInSoftware && CODECS_WITH_LOOP_FILTER.includes(codec),
    "reference-frames": decodesInSoftware,
  };
  return DEGRADATION_LEVELS.filter((level) => saves[level]);
}

export class Degrader {
  /** Each kind keeps its level, or a slow box would stutter again after every skip and change of channel. */
  readonly #governors = new Map<string, DegradationGovernor>();
  #kind: StreamKind | null = null;
  #governor = new DegradationGovernor();
  #reported: DegradationLevel = "full";
  #generation = -1;
  #clockEpoch = -1;
  #idleUs = 0;
  #idleSinceUs = NaN;

  constructor(
    private readonly shared: SharedState,
    private readonly decoder: VideoDecoder,
    private readonly router: FrameRouter,
    private readonly report: Reporter,
    private readonly nowUs: () => number,
  ) {}

  noteSleep(): void {
    this.#idleSinceUs = this.nowUs();
  }

  noteAwake(): void {
    if (Number.isNaN(this.#idleSinceUs)) return;
    this.#idleUs += this.nowUs() - this.#idleSinceUs;
    this.#idleSinceUs = NaN;
  }

  /** Call before each frame goes to the router. */
  noteFrame(codec: string, height: number, deinterlacesInSoftware: boolean): void {
    const { generation } = this.shared.main;
    const last = this.#kind;
    const decodesInSoftware = this.decoder.isSoftware;
    const isSame = last !== null && generation === this.#generation && last.codec === codec &&
      last.height === height && last.decodesInSoftware === decodesInSoftware;
    // Some streams mix progressive frames with interlaced ones.
    if (isSame && (last.deinterlacesInSoftware || !deinterlacesInSoftware)) return;
    this.#generation = generation;
    this.#kind = { codec, height, decodesInSoftware, deinterlacesInSoftware };
    const key = JSON.stringify(this.#kind);
    if (this.#governors.size > MAX_STREAM_KINDS) this.#governors.clear();
    this.#governor = this.#governors.get(key) ?? new DegradationGovernor(levelsFor(this.#kind));
    this.#governors.set(key, this.#governor);
    this.#governor.restart();
    this.#apply();
  }

  /** Call for each picture that the router gives. */
  notePicture(timeUs: number): void {
    const { clock, main, state, videoPackets } = this.shared;
    const idleUs = this.#idleUs;
    this.#idleUs = 0;
    if (this.#clockEpoch !== main.clockEpoch) this.#governor.restart();
    this.#clockEpoch = main.clockEpoch;
    if (state === "play" && clock.speed === 1 && clock.isSet) {
      const nowUs = this.nowUs();
      // With no packets waiting, it is the source that is late.
      const leadUs = videoPackets.length > 1 ? timeUs - clock.timeAtUs(nowUs) : Infinity;
      this.#governor.observe({ nowUs, timeUs, leadUs, idleUs });
      this.#reportChange();
    }
    this.#apply();
  }

  #apply(): void {
    const { degradation, isCatchingUp } = this.#governor;
    const index = DEGRADATION_LEVELS.indexOf(degradation);
    this.router.softwareDeinterlacing = degradation === "full"
      ? "bwdif"
      : degradation === "bob"
      ? "bob"
      : "first-field";
    // Stills and slow motion have the time for every frame, and are looked at closely.
    const isHurried = this.shared.state !== "trickSpeed";
    this.decoder.skip({
      loopFilter: isHurried && index >= DEGRADATION_LEVELS.indexOf("no-loop-filter"),
      unreferenced: isHurried && (isCatchingUp || degradation === "reference-frames"),
    });
  }

  #reportChange(): void {
    const { degradation } = this.#governor;
    if (degradation === this.#reported) return;
    this.#reported = degradation;
    this.report({ type: "notice", message: NOTICES[degradation] });
  }
}
