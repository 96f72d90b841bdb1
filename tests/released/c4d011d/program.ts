// A program written against this release's mod.ts. It must type-check and run, unchanged, with every later one.
import * as yagi from "../../../mod.ts";
import type {
  Argb,
  ElementaryStream,
  ErrorCode,
  Fit,
  ModeWish,
  PlaybackState,
  PlaybackStats,
  PlayerEvent,
  PlayerOptions,
  PlayOptions,
  ProbeOptions,
  ProbeResult,
  Progress,
  Service,
  ServiceSelection,
  Source,
  SubtitleBitmap,
  SubtitleCue,
  SubtitleTrack,
  SubtitleWish,
  TextSpan,
  TimeshiftOptions,
  TransportCounts,
  TunerSource,
  Tuning,
} from "../../../mod.ts";

const [clip, folder] = Deno.args;
const seen: Record<string, unknown> = {};

const codes: ErrorCode[] = [
  "unreadable-source",
  "not-transport-stream",
  "unknown-service",
  "scrambled",
  "nothing-to-play",
  "unknown-channel",
  "bad-channel-list",
  "bad-settings",
  "unsupported",
  "network",
  "no-device",
  "no-signal",
  "busy",
  "permission",
  "library",
  "unwritable",
  "failed",
];
seen.codes = codes.map((code) => new yagi.YagiError(code, "A message", { cause: 1 }).code).length;
const codeOf = (error: unknown): ErrorCode | null => error instanceof yagi.YagiError ? error.code : null;
seen.missingFile = await yagi.probe(`${folder}/missing.ts`).catch(codeOf);

const source: Source = { kind: "file", path: clip };
const probeOptions: ProbeOptions = { seconds: 5, characterSet: "ISO-8859-2" };
const probed: ProbeResult = await yagi.probe(source, probeOptions);
const service: Service = probed.services[0];
const counts: TransportCounts = probed.errors;
const sound: ElementaryStream[] = service.streams.filter(({ kind }) => kind === "audio");
seen.probe = [probed.packetBytes, service.id, counts.continuityErrors, sound.map(({ language }) => language)];

const events: PlayerEvent[] = [];
let onEvent = (): void => {};
async function nextEvent<T>(pick: (event: PlayerEvent) => T | false): Promise<T> {
  while (true) {
    const event = events.shift();
    const picked = event && pick(event);
    if (picked) return picked;
    if (!event) await new Promise<void>((resolve) => onEvent = resolve);
  }
}

const mode: ModeWish = { width: 1920, height: 1080, interlaced: false, refreshHz: 50 };
const timeshift: TimeshiftOptions = { folder, sizeBytes: 2 ** 26 };
const options: PlayerOptions = {
  display: "none",
  connector: "HDMI-A-1",
  mode,
  followFrameRate: false,
  fit: "crop",
  hwdec: "off",
  audioDevice: "none",
  audioChannels: 2,
  passthrough: [],
  audioDelayMs: 20,
  waitForOutputs: false,
  timeshift,
  onEvent: (event) => (events.push(event), onEvent()),
};
await using player = new yagi.Player(options);
const initial: PlaybackState = player.state;
await player.attach();
seen.states = [initial, player.state];

const painted = Promise.withResolvers<number>();
player.overlay.setPainter((screen) => ({
  area: { x: 0, y: 0, width: Math.min(16, screen.width), height: 8 },
  paint: (pixels, area) => painted.resolve(pixels.length / area.width / area.height),
}));
player.overlay.invalidate();
player.reportSections(true);

const selection: ServiceSelection = { service: service.id, videoPid: 256, audioPid: 257, languages: ["de"] };
const subtitles: SubtitleWish = { wanted: "on", languages: ["eng"] };
const playOptions: PlayOptions = { ...selection, startSeconds: 0, subtitles };
const playing: Promise<"ended" | "stopped"> = player.play(source, playOptions);
const cue: SubtitleCue = await nextEvent((event) =>
  event.type === "subtitle" && event.cue.kind !== "none" && event.cue
);
const bitmaps: SubtitleBitmap[] = cue.kind === "bitmaps" ? cue.bitmaps : [];
const spans: TextSpan[] = cue.kind === "text" ? cue.lines.flat() : [];
const colours: Argb[] = spans.map(({ colour }) => colour);
const tracks: SubtitleTrack[] = player.subtitleTracks;
seen.subtitles = [
  bitmaps.map(({ width, height }) => [width, height]),
  colours,
  tracks,
  player.subtitleTrack?.language,
];
seen.overlayBytesPerPixel = await painted.promise;
player.overlay.setPainter(null);

await player.chooseSubtitles(null);
await player.chooseAudio(sound[1].pid);
await nextEvent((event) => event.type === "service" && event.audioPid === sound[1].pid);

const modes: string[] = [];
for (
  const step of [
    () => player.pause(),
    () => player.forward(),
    () => player.resume(),
    () => player.seek(4),
    () => player.backward(),
    () => player.togglePause(),
    () => player.skip(-1),
    () => player.seek(2, { still: true }),
  ]
) {
  await step();
  const { mode, speed }: Progress = player.progress!;
  modes.push(`${mode} ${speed}`);
}
seen.modes = modes;
const { range, timeshifted, positionSeconds } = player.progress!;
seen.progress = [range, timeshifted, typeof positionSeconds];
seen.goLiveInAFile = await player.goLive().catch(codeOf);

const fit: Fit = player.fit;
seen.settings = [fit, player.volume, player.audioDelayMs];
[player.fit, player.volume, player.audioDelayMs] = ["stretch", 150, -900];
seen.changedSettings = [player.fit, player.volume, player.audioDelayMs];

const tuning: Tuning = {
  system: "DVBS2",
  frequencyHz: 11_836_000_000,
  polarisation: "HORIZONTAL",
  symbolRate: 27_500_000,
};
const tuner: TunerSource = {
  kind: "tuner",
  tuning,
  adapter: 200,
  setup: { lna: true, dishes: [{ lnb: "UNIVERSAL" }] },
};
player.anticipate([]);
seen.health = ["well", "stuck"].includes(await player.checkHealth());
seen.decoder = player.decoder;
await player.stop();
seen.stopped = await playing;
seen.png = [...(await player.screenshot())!.subarray(1, 4)];
seen.ended = await player.play(clip, { startSeconds: 7 });
seen.missingTuner = await player.play(tuner).catch(codeOf);
await player.detach();
await player.close();
const stats: PlaybackStats = player.stats;
seen.closed = [player.state, player.progress, stats.video.shown > 0, stats.audio.seconds > 0];

console.log(JSON.stringify(seen));
