// The on-screen display: which pages and bars are up, and for how long.
import { readMarks } from "../../../pipeline/storage/marks.ts";
import type { Caller } from "../../commands/http_access.ts";
import type { RunOptions } from "../../commands/registry.ts";
import { failureOf, type Reply, toReply } from "../../commands/results.ts";
import type { CommandCall, CommandName, PageName } from "../../commands/schemas.ts";
import type { TelevisionEvent } from "../../viewer/television.ts";
import { failureText } from "../../i18n/failures.ts";
import { ENGLISH, type Locale } from "../../i18n/locale.ts";
import { t, type Text } from "../../i18n/text.ts";
import { alertPanel, DARKNESS, FULL_DISK, type Notice } from "./backdrops.ts";
import { banner, numberEntry, replayBar, toast, volumeBar } from "./bars.ts";
import { noticeText } from "./notice_texts.ts";
import { SLEEP_WARNING, sleepText } from "./limit_texts.ts";
import type { OsdContext, Page } from "./page.ts";
import { PAGES } from "./pages/catalogue.ts";
import { paintLayers } from "./paint_layers.ts";
import type { Layer } from "./painter.ts";
import { ScreenLogos } from "./screen_logos.ts";
import { StatusScreen } from "./status_screen.ts";
import { subtitleLayer } from "./subtitle_layer.ts";
import { EVERYWHERE, STAGE } from "./theme.ts";
import { MINUTE_MS, Times } from "./times.ts";
import { SIZE_FACTORS, Zoom } from "./zoom.ts";
import { lineupOf } from "../../channels/lineup.ts";

const BAR_MS = { banner: 5000, replay: 4000, volume: 2000, toast: 5000 };
/** After a change or a skip, drawing waits this long for the picture, which it would hold up. */
const HOLD_MS = 200;
type Bar = keyof typeof BAR_MS;
const REPLAY_BAR_COMMANDS: CommandName[] = [
  "play",
  "pause",
  "forward",
  "backward",
  "skip",
  "seek",
  "still",
  "mark",
];
/** If one of these cannot begin its programme, the status screen says why. */
const STARTING_COMMANDS: CommandName[] = ["channel", "play", "attach"];

export type OsdParts = Pick<
  OsdContext,
  "television" | "guide" | "timers" | "volumeState" | "isRecordingThis" | "run"
>;

export class Osd implements Disposable {
  readonly #owned = new DisposableStack();
  readonly #context: OsdContext;
  readonly #statusScreen: StatusScreen;
  readonly #pages: Page[] = [];
  readonly #pageNames = new WeakMap<Page, PageName>();
  /** The network client that pressed the last key, if one did. */
  #lastCaller: Caller | undefined;
  /** Pages whose text a network client may have written. It stays theirs, whoever then presses OK. */
  readonly #writers = new WeakMap<Page, Caller>();
  readonly #run: OsdParts["run"];
  /** When each is hidden, by `performance.now()`. */
  readonly #bars = new Map<Bar, number>();
  readonly #listeners = new Set<() => void>();
  #modeTrialPage: Page | null = null;
  #toast: Text = "";
  #alert: Notice | null = null;
  #marksSeconds: number[] = [];
  #digits = "";
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isPainting = false;
  #holdUntilMs = 0;
  /** Loading the fonts takes a moment, which the first programme should not wait for. */
  #mayPaint = false;
  inStandby = false;

  /** Without `hasScreen` everything works as usual, and nothing is drawn. */
  constructor(parts: OsdParts, private readonly hasScreen: boolean) {
    this.#run = parts.run;
    const context: OsdContext = this.#context = {
      ...parts,
      run: <Call extends CommandCall>(call: Call, options?: RunOptions) =>
        parts.run(call, { ...options, caller: this.#pageCaller }),
      times: new Times(parts.guide),
      logos: this.#owned.use(new ScreenLogos(parts.television.core, () => this.#redraw())),
      channels: lineupOf([]),
      locale: ENGLISH,
      execute: (call: CommandCall): Promise<Reply> => this.execute(call, this.#pageCaller),
      open: (page: Page): void => this.#change(() => this.#pages.push(page)),
      close: (which?: "all"): void =>
        this.#change(() => this.#pages.splice(which ? 0 : -1).forEach((page) => page.close?.())),
      notify: (message: Text): void => this.notify(message),
      redraw: (): void => this.#redraw(),
    };
    this.#statusScreen = this.#owned.use(new StatusScreen(context));
    this.#owned.use(parts.television.listen((event) => this.#onEvent(event)));
    for (const source of [parts.guide, parts.timers]) {
      this.#owned.use(source.watch(() => this.#redrawIfShowing()));
    }
    this.#owned.use(parts.television.core.settings.listen(() => this.#followSettings()));
    this.#owned.defer(() => clearTimeout(this.#timer));
    this.#owned.defer(() => this.#pages.splice(0).forEach((page) => page.close?.()));
  }

  /** What is up, in English. */
  get status(): { page: string | null; selected: string | null; notice: string | null; typed?: string } {
    const page = this.#pages.at(-1);
    const isCovered = page?.area === EVERYWHERE;
    const notice = this.#shownAlert?.heading ?? (isCovered ? page.notice : this.#statusScreen.heading);
    return {
      page: page?.title.toString() ?? null,
      selected: page?.selected.toString() ?? null,
      notice: notice?.toString() ?? null,
      ...page?.typed !== undefined && { typed: page.typed },
    };
  }

  get locale(): Locale {
    return this.#context.locale;
  }

  set locale(locale: Locale) {
    this.#change(() => this.#context.locale = locale);
  }

  get #shownAlert(): Notice | null {
    return this.#context.television.sleepTimer.status?.warning ? SLEEP_WARNING : this.#alert;
  }

  /** In whose name the pages run commands, so that keys cannot do what http_access.ts forbids. */
  get #pageCaller(): Caller | undefined {
    const page = this.#pages.at(-1);
    return this.#lastCaller ?? (page && this.#writers.get(page));
  }

  #noteInput(caller: Caller | undefined): void {
    const page = this.#pages.at(-1);
    this.#lastCaller = caller;
    if (caller && page?.type) this.#writers.set(page, caller);
  }

  /** True if the page that is open has taken the text. A backspace deletes. */
  type(text: string, caller?: Caller): boolean {
    const page = this.#pages.at(-1);
    if (!this.takesText) return false;
    this.#noteInput(caller);
    this.#change(() => page!.type!(text));
    return true;
  }

  /** Resolves when `status` has the outcome of what was typed. */
  async settled(): Promise<void> {
    await this.#pages.at(-1)?.settled?.();
  }

  get takesText(): boolean {
    return !this.#alert && this.#pages.at(-1)?.type !== undefined;
  }

  /** Takes the display now, and does not wait for a programme. */
  async wake(): Promise<void> {
    await this.#context.television.player.attach();
    this.#change(() => this.#mayPaint = true);
  }

  /** Asking for the page that is open closes it. */
  async show(name: PageName): Promise<void> {
    const context = this.#context;
    context.channels = await context.television.channels();
    const page = await PAGES[name](context);
    this.#mayPaint = true;
    this.#pageNames.set(page, name);
    const top = this.#pages.at(-1);
    if (!top || this.#pageNames.get(top) !== name) return context.open(page);
    page.close?.();
    // At the first start there is nothing behind the choice of a source.
    const isFirstStart = !context.television.current && this.#pageNames.get(this.#pages[0]) === "sources";
    if (!isFirstStart || this.#pages.length > 1) context.close(isFirstStart ? undefined : "all");
  }

  /** The first start: the choice of a source, and over it that of a language, unless one is set. */
  async greet(): Promise<void> {
    const context = this.#context;
    if (context.television.core.configuration.language) return await this.show("sources");
    context.locale = await (await import("../../i18n/languages.ts")).guessLocale();
    const page = await (await import("./pages/language_page.ts")).languagePage(context, true);
    await this.show("sources");
    context.open(page);
  }

  /** Calls `listener` after whatever may have changed the screen or what is playing. */
  watch(listener: () => void): Disposable {
    this.#listeners.add(listener);
    return { [Symbol.dispose]: () => this.#listeners.delete(listener) };
  }

  closePages(): void {
    this.#context.close("all");
  }

  setStandby(inStandby: boolean): void {
    this.#context.close("all");
    this.#change(() => this.#noteStandby(inStandby));
  }

  #noteStandby(inStandby: boolean): void {
    if (inStandby === this.inStandby) return;
    this.inStandby = inStandby;
    this.#context.television.onStandby(inStandby);
  }

  /** Brings up the banner or the replay bar, or takes it away. */
  toggleInfo(): void {
    if (this.#dismissBars()) return;
    this.#raise(this.#context.television.player.progress?.range ? "replay" : "banner");
  }

  /** The number that is being typed. */
  async showDigits(digits: string): Promise<void> {
    this.#change(() => this.#digits = digits);
    if (!digits) return;
    this.#context.channels = await this.#context.television.channels().catch(() => lineupOf([]));
    this.#redraw();
  }

  notify(message: Text): void {
    this.#toast = message;
    this.#raise("toast");
  }

  /** True if the key was for something on the screen. */
  async press(key: string, caller?: Caller): Promise<boolean> {
    this.#noteInput(caller);
    if (this.#shownAlert === SLEEP_WARNING) {
      await this.execute({ name: "sleep", args: { choice: "off" } }, caller);
      return true;
    }
    if (this.#alert) {
      this.#change(() => this.#alert = null);
      return true;
    }
    const page = this.#pages.at(-1);
    if (!page) return key === "back" && this.#bars.has("replay") && this.#dismissBars();
    try {
      this.#bars.delete("toast");
      if (await page.press(key)) return true;
      if (key === "back" && (this.#pages.length > 1 || this.#context.television.current)) {
        this.#context.close();
      }
      return key === "back";
    } catch (error) {
      this.notify(failureText(failureOf(error)));
      return true;
    } finally {
      this.#redraw();
    }
  }

  /** Runs a command for the viewer, and shows its failure. Never rejects. */
  async execute(call: CommandCall, caller?: Caller): Promise<Reply> {
    const { television } = this.#context;
    const reply = await toReply(() => this.#run(call, { caller }));
    if (!reply.ok && !(television.isIdle && STARTING_COMMANDS.includes(call.name))) {
      this.notify(failureText(reply));
    }
    return reply;
  }

  /** Shows what a command has done, whichever front end ran it. */
  async onCommand(name: CommandName): Promise<void> {
    if (["status", "key", "group", "listen", "invite"].includes(name)) return;
    const { recordingFolder } = this.#context.television;
    if ((name === "volume" || name === "mute") && !this.#pages.length) this.#raise("volume");
    else if (name === "sleep" && !this.#pages.length) {
      const { television, times } = this.#context;
      this.notify(
        t("Sleep timer: {choice}", { choice: sleepText(television.sleepTimer.status, times.nowMs) }),
      );
    } else if (name === "cut") this.notify(t("The cut is among the recordings"));
    else if (REPLAY_BAR_COMMANDS.includes(name)) {
      this.#raise("replay");
      const marks = recordingFolder ? await readMarks(recordingFolder).catch(() => []) : [];
      this.#marksSeconds = marks.map(({ seconds }) => seconds);
    }
    this.#redraw();
  }

  #onEvent(event: TelevisionEvent): void {
    if (event.type === "show") this.#noteStandby(false);
    // At a start on a locked channel, no programme takes the display. One that fails is reported by the next.
    if (event.type === "locked") this.wake().catch(() => {});
    if (event.type === "show" || (event.type === "state" && event.state === "buffering")) {
      this.#holdUntilMs = performance.now() + HOLD_MS;
    } else if (event.type === "locked" || (event.type === "state" && event.state !== "stop")) {
      this.#holdUntilMs = 0;
    }
    if (this.#statusScreen.onEvent(event)) {
      this.#marksSeconds = [];
      this.#raise("banner");
    } else if (event.type === "message") {
      if (event.code === "disk-full") this.#alert = FULL_DISK;
      else this.notify(noticeText(event.message, event.code));
    } else if (event.type === "state" && event.state === "play") {
      this.#mayPaint = true;
      // The banner's time counts from the picture.
      if (this.#bars.has("banner")) this.#raise("banner");
    }
    if (event.type !== "sections" && event.type !== "key") this.#redraw();
  }

  /** Whichever front end tries a display mode, the question comes up here. */
  async #followSettings(): Promise<void> {
    const isTrial = (): boolean => this.#context.television.core.settings.trialSecondsLeft !== null;
    const index = this.#pages.indexOf(this.#modeTrialPage!);
    if (index >= 0 && !isTrial()) this.#pages.splice(index, 1)[0].close?.();
    this.#redraw();
    if (!isTrial()) return;
    const { ModeTrialPage } = await import("./pages/settings/mode_trial_page.ts");
    if (!isTrial() || this.#owned.disposed || this.#pages.includes(this.#modeTrialPage!)) return;
    this.#context.open(this.#modeTrialPage = new ModeTrialPage(this.#context));
  }

  #raise(bar: Bar): void {
    if (bar === "banner" || bar === "replay") this.#dismissBars();
    this.#change(() => this.#bars.set(bar, performance.now() + BAR_MS[bar]));
  }

  #dismissBars(): boolean {
    const any = [this.#bars.delete("banner"), this.#bars.delete("replay")].includes(true);
    if (any) this.#redraw();
    return any;
  }

  #change(action: () => unknown): void {
    action();
    this.#redraw();
  }

  #redrawIfShowing(): void {
    if (this.#pages.length || this.#bars.has("banner") || this.#statusScreen.showsRadio) {
      this.#redraw();
    }
  }

  #bottomBar(zoom: Zoom): Layer | null {
    const context = this.#context;
    const { current, service, player: { progress }, recordingTitle } = context.television;
    if (this.#bars.has("replay") && progress?.range) {
      return zoom.layer((frame) =>
        replayBar(
          recordingTitle ?? current?.channel?.name ?? service?.name ?? "",
          progress,
          this.#marksSeconds,
          frame,
        )
      );
    }
    const shows = this.#bars.has("banner") && !this.#statusScreen.showsRadio;
    const channel = current?.channel;
    return shows && channel ? zoom.layer((frame) => banner(context, channel, frame)) : null;
  }

  /** The lowest first. */
  layers(): Layer[] {
    if (this.inStandby) return [DARKNESS];
    const { volumeState, channels } = this.#context;
    const page = this.#pages.at(-1);
    const { configuration } = this.#context.television;
    const zoom = Zoom.of(configuration);
    const bottomBar = page ? null : this.#bottomBar(zoom);
    const number = Number(this.#digits);
    return [
      this.#statusScreen.backdrop,
      page ??
        subtitleLayer(
          this.#statusScreen.cue,
          (bottomBar?.area.y ?? STAGE.height + 16) - 16,
          SIZE_FACTORS[configuration.subtitle_size ?? "normal"],
        ),
      bottomBar,
      this.#bars.has("volume") ? zoom.layer((frame) => volumeBar(volumeState, frame)) : null,
      this.#digits ? numberEntry(this.#digits, channels.byNumber(number)) : null,
      this.#bars.has("toast") ? zoom.layer((frame) => toast(this.#toast, frame)) : null,
      this.#shownAlert && alertPanel(this.#shownAlert),
    ].filter((layer) => layer !== null);
  }

  #redraw(): void {
    if (this.#owned.disposed) return;
    for (const listener of this.#listeners) listener();
    const { television: { player }, times } = this.#context;
    const nowMs = performance.now();
    // The replay bar stays during trick play.
    const isTrickPlay = player.progress?.mode === "fast" || player.progress?.mode === "slow";
    if (isTrickPlay && this.#bars.has("replay")) this.#bars.set("replay", nowMs + BAR_MS.replay);
    for (const [bar, untilMs] of this.#bars) if (untilMs <= nowMs && this.#mayPaint) this.#bars.delete(bar);

    clearTimeout(this.#timer);
    const hasClock = this.#pages.length > 0 || this.#statusScreen.showsRadio;
    const waitMs = Math.min(
      ...[...this.#bars.values()].map((untilMs) => untilMs - nowMs),
      this.#bars.has("replay") ? 500 : hasClock ? MINUTE_MS - times.nowMs % MINUTE_MS : Infinity,
    );
    if (!this.#mayPaint) return;
    if (nowMs < this.#holdUntilMs) {
      this.#timer = setTimeout(() => this.#redraw(), this.#holdUntilMs - nowMs + 1);
      return;
    }
    if (waitMs < Infinity) this.#timer = setTimeout(() => this.#redraw(), waitMs + 1);
    if (this.#isPainting) return player.overlay.invalidate();
    this.#isPainting = this.hasScreen && this.layers().length > 0;
    if (this.#isPainting) {
      player.overlay.setPainter((screen) => {
        this.#context.logos.beginDrawing();
        const { screen_margin_percent } = this.#context.television.configuration;
        return paintLayers(this.layers(), screen, this.locale, screen_margin_percent);
      });
    }
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
    this.#context.television.player.overlay.setPainter(null);
  }
}
