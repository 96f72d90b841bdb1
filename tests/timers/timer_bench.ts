// Timers with a clock, a guide, tuners and a recorder that the test controls.
import { CommandRegistry } from "../../appliance/commands/registry.ts";
import { executeLine } from "../../appliance/ui/socket/line_protocol.ts";
import { runTimers } from "../../appliance/timers/run_timers.ts";
import { timerCommands } from "../../appliance/commands/timer_commands.ts";
import { YagiError } from "../../pipeline/base/errors.ts";
import { scratchFolder } from "../support/programs.ts";
import { sleep } from "../support/running.ts";
import { TitlePattern } from "../../appliance/guide/title_pattern.ts";
import { lineupOf } from "../../appliance/channels/lineup.ts";

export const at = (text) => Date.parse(`${text}Z`);
const timeText = (ms) => new Date(ms).toISOString().slice(5, 16).replace("T", " ");

const channel = (number, name, megahertz, system = "DVBT") => ({
  number,
  name,
  serviceId: number,
  tuning: { system, frequencyHz: megahertz * 1e6 },
});

export const tuner = (adapter, systems = ["DVBT"]) => ({
  adapter,
  demux: 0,
  systems,
  frequencyHz: { least: 0, most: 0 },
  capabilities: [],
});

export class TimerBench {
  folder = scratchFolder();
  configuration = { state_dir: `${this.folder.path}/state`, recordings: `${this.folder.path}/recordings` };
  channels = [
    channel(1, "One", 474),
    channel(2, "One Plus", 474),
    channel(3, "Three", 482),
    channel(4, "Four", 490, "DVBT2"),
    { number: 5, name: "Net", url: "http://127.0.0.1/net" },
  ];
  tuners = [tuner(0)];
  zone = () => "UTC";
  events = [];
  messages = [];
  /** A line for each recording that has ended, with its times in UTC. */
  recorded = [];
  running = new Set();
  startFailure = null;
  /** May wrap each recording, as to give it files. */
  adapt = (recording) => recording;
  isInUse = () => false;
  alarms = new Set();
  #elapsedMs = 0;
  #offsetMs = 0;
  #guideListeners = new Set();
  #yagis = [];
  #turns = 0;

  #eventsOn = ({ name }) => this.events.filter(({ on }) => on === name);
  guide = {
    nowMs: () => this.#elapsedMs + this.#offsetMs,
    timeZoneAt: (ms) => this.zone(ms),
    eventsBetween: (channel, fromMs, toMs) =>
      this.#eventsOn(channel).filter(({ startMs, seconds }) =>
        startMs < toMs && startMs + seconds * 1000 > fromMs
      ),
    eventById: (channel, id) => this.#eventsOn(channel).find(({ eventId }) => eventId === id) ?? null,
    *search(text, channels, fromMs, _limit, isWhole) {
      yield;
      return [...channels].flatMap((channel) =>
        this.eventsBetween(channel, fromMs, Infinity).map((event) => ({ channel, event }))
      )
        .filter(({ event }) => new TitlePattern(text, isWhole).matches(event.title));
    },
    watch: (
      listener,
    ) => (this.#guideListeners.add(listener),
      { [Symbol.dispose]: () => this.#guideListeners.delete(listener) }),
  };

  static async at(time, changes = {}) {
    const bench = Object.assign(new TimerBench(), changes);
    bench.setClock(time);
    await bench.start();
    return bench;
  }

  setClock(time) {
    this.#offsetMs = at(time) - this.#elapsedMs;
  }

  /** Replaces the event of the same id. */
  announce(eventId, on, title, start, minutes, summary = "") {
    const event = { eventId, on, title, startMs: at(start), seconds: minutes * 60, summary, description: "" };
    this.events = [...this.events.filter((old) => old.eventId !== eventId), event];
    for (const listener of this.#guideListeners) listener();
  }

  #record = ({ title, channel }) => {
    const multiplexes = new Set(
      [...this.running, { channel }].flatMap((each) => each.channel.tuning?.frequencyHz ?? []),
    );
    if (multiplexes.size > this.tuners.length) {
      return Promise.reject(new YagiError("busy", "The tuner is busy"));
    }
    if (this.startFailure) return Promise.reject(this.startFailure);
    const began = timeText(this.guide.nowMs());
    const { promise: finished, resolve, reject } = Promise.withResolvers();
    const stop = (failure) => {
      if (this.running.delete(recording)) {
        this.recorded.push(`${title} ${began} to ${timeText(this.guide.nowMs()).slice(6)}`);
      }
      failure ? reject(failure) : resolve({ path: title, missingSeconds: 0 });
      return finished;
    };
    const recording = { path: title, channel, finished, stop };
    this.running.add(recording);
    return Promise.resolve(this.adapt(recording));
  };

  async start() {
    const after = (delayMs, callback) => {
      const alarm = { atMs: this.#elapsedMs + delayMs, callback };
      this.alarms.add(alarm);
      return () => this.alarms.delete(alarm);
    };
    this.#yagis.push(
      this.service = await runTimers({
        configuration: this.configuration,
        channels: () => Promise.resolve(lineupOf(this.channels)),
        frontends: () => Promise.resolve(this.tuners),
        guide: this.guide,
        notify: (message) => this.messages.push(message),
        clock: { nowMs: this.guide.nowMs, after },
        record: this.#record,
        isInUse: (path) => this.isInUse(path),
      }),
    );
    // Time stands still while the timers are at work, as it nearly does for a real clock.
    for (const queue of [this.service.queue, this.service.deletions]) {
      const enqueue = queue.run.bind(queue);
      queue.run = (work) => (this.#turns++, enqueue(work).finally(() => this.#turns--));
    }
  }

  async restartAt(time) {
    await this.service[Symbol.asyncDispose]();
    this.setClock(time);
    await this.start();
  }

  say(line) {
    const context = {
      timers: this.service,
      guide: this.guide,
      channels: () => Promise.resolve(lineupOf(this.channels)),
    };
    return executeLine(new CommandRegistry(timerCommands(context)), line, context);
  }

  async set(words) {
    const reply = await this.say(`timer ${words}`);
    if (!reply.ok) throw new Error(reply.error);
    return reply;
  }

  async runUntil(time) {
    const endMs = at(time) - this.#offsetMs;
    while (true) {
      await new Promise((resolve) => setImmediate(resolve));
      while (this.#turns) await sleep(1);
      let busy;
      while (!busy) {
        const [alarm] = [...this.alarms].sort((a, b) => a.atMs - b.atMs);
        if (!alarm || alarm.atMs > endMs) return void (this.#elapsedMs = endMs);
        this.alarms.delete(alarm);
        this.#elapsedMs = alarm.atMs;
        busy = alarm.callback();
      }
    }
  }

  async [Symbol.asyncDispose]() {
    for (const yagi of this.#yagis) await yagi[Symbol.asyncDispose]();
    this.folder[Symbol.dispose]();
  }
}
