// Every change of playback state, in one table, with the enter and leave actions beside it.

/** The values of {@linkcode PlaybackState}. */
export const STATES = ["detached", "stop", "buffering", "play", "trickSpeed"] as const;
/** A state of the player. In "detached" it holds neither the display nor the sound card. */
export type PlaybackState = typeof STATES[number];

export type PlaybackEvent =
  | { type: "attach" | "detach" | "play" | "stop" | "pause" | "stillPicture" | "clear" }
  | { type: "thresholdReached" | "underrun" }
  | { type: "trickSpeed"; speed: number };

/** What the machine drives. All but `hold` are called with the pause barrier held. */
export interface PlaybackDevice {
  /** Resolves when the decode and output threads have finished the item in hand. */
  hold(): Promise<void>;
  /** Resumes the threads, in `state`. */
  release(state: PlaybackState): void;
  takeOutputs(): void;
  giveUpOutputs(): void;
  closeSource(): void;
  clearBuffers(): void;
  measureBuffers(): void;
  /** Sets the clock to where the buffers begin. */
  setClockToStart(): void;
  /** 0 freezes the clock. */
  setSpeed(speed: number): void;
}

const ACTIVE = { stop: "stop", detach: "detached", trickSpeed: "trickSpeed" } as const;

/** A pair that is not listed is ignored. */
const TRANSITIONS: Record<PlaybackState, Partial<Record<PlaybackEvent["type"], PlaybackState>>> = {
  detached: { attach: "stop" },
  stop: { play: "buffering", detach: "detached" },
  buffering: { ...ACTIVE, thresholdReached: "play", clear: "buffering", pause: "play", stillPicture: "play" },
  play: {
    ...ACTIVE,
    underrun: "buffering",
    clear: "buffering",
    play: "play",
    pause: "play",
    stillPicture: "play",
  },
  trickSpeed: {
    ...ACTIVE,
    play: "buffering",
    clear: "trickSpeed",
    pause: "trickSpeed",
    stillPicture: "trickSpeed",
  },
};

type Action = (device: PlaybackDevice) => void;

const ACTIONS: Record<PlaybackState, { enter?: Action; leave?: Action }> = {
  detached: { enter: (device) => device.giveUpOutputs(), leave: (device) => device.takeOutputs() },
  stop: {
    enter(device: PlaybackDevice): void {
      device.closeSource();
      device.clearBuffers();
    },
  },
  buffering: { enter: (device) => device.measureBuffers(), leave: (device) => device.setClockToStart() },
  play: { leave: (device) => device.setSpeed(0) },
  trickSpeed: { leave: (device) => device.setSpeed(0) },
};

export class StateMachine {
  #state: PlaybackState = "detached";
  #paused = false;

  constructor(private readonly device: PlaybackDevice) {}

  get state(): PlaybackState {
    return this.#state;
  }

  /** The clock is frozen, in the state "play" or "trickSpeed". */
  get paused(): boolean {
    return this.#paused;
  }

  /** Wait for one event before sending the next. */
  async dispatch(event: PlaybackEvent): Promise<void> {
    const next = TRANSITIONS[this.#state][event.type];
    if (!next || (event.type === "underrun" && this.#paused)) return;
    await this.device.hold();
    try {
      if (next === "detached") this.#moveTo("stop");
      this.#moveTo(next);
      this.#apply(event);
    } finally {
      this.device.release(this.#state);
    }
  }

  #moveTo(next: PlaybackState): void {
    if (next === this.#state) return;
    ACTIONS[this.#state].leave?.(this.device);
    this.#state = next;
    this.#paused = false;
    ACTIONS[next].enter?.(this.device);
  }

  /** What an event does besides changing the state. */
  #apply(event: PlaybackEvent): void {
    if (event.type === "clear" || event.type === "stillPicture") this.device.clearBuffers();
    if (event.type === "pause" || event.type === "stillPicture") this.#run(0);
    else if (event.type === "trickSpeed") this.#run(event.speed);
    else if (this.#state === "play") this.#run(1);
  }

  #run(speed: number): void {
    this.#paused = speed === 0;
    this.device.setSpeed(speed);
  }
}
