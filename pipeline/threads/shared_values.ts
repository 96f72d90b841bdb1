// The numbers that the player's threads share, grouped by the one thread that writes them.
// Flags are 0 or 1, and a time that is not known is NaN.

const MAIN = {
  // Changed only while the pause barrier is held, but for `generation`.
  stateIndex: 0,
  outputsWanted: 0,
  quitting: 0,
  /** Counts commands to ingest, such as a clear or a seek. Whatever carries an older number is dropped by the thread that finds it. */
  generation: 0,
  /** Counts changes of the clock's speed or position, each of which makes the sound start again. */
  clockEpoch: 0,
  /** Count the times that `outputChanges` has been written with news for the display, and for the sound. */
  modeChanges: 0,
  soundChanges: 0,

  // Changed at any time.
  screenshotsWanted: 0,
  gain: 1,
  audioDelayUs: 0,
  fitIndex: 0,
  /** EIT, TDT and TOT sections are to be reported. */
  sectionsWanted: 0,
  /** There is something to draw over the picture, so a screen is needed even without one. */
  overlayWanted: 0,
  /** The display is another program's for now, while playback goes on. */
  displaySuspended: 0,
  /** A playlist is playing, and a change of mode would black out the television between its items. */
  keepsMode: 0,
  chosenAudioPid: NaN,
  subtitlesWanted: 0,
  subtitleBytesFreed: 0,
  /** A teletext page is on the screen, so its lines are not to be held back. */
  teletextWanted: 0,
};

/** Values about the source are stale unless `ingestGeneration` equals `main.generation`. */
const INGEST = {
  ingestGeneration: -1,
  /** The source sets the pace, and not the player. */
  isBroadcast: 0,
  hasVideo: 0,
  hasAudio: 0,
  videoEndUs: NaN,
  audioEndUs: NaN,
  /** From the timeline to the position in the source. */
  positionOffsetUs: NaN,
  /** Earlier pictures are decoded and not shown. */
  showFromUs: NaN,
  /** Earlier packets are not even decoded. Infinity while that is still being worked out. */
  startFromUs: -Infinity,
  ringFull: 0,
  sourceEnded: 0,
  /** An item of a playlist has been read to its end, and nothing of the next. */
  awaitsItem: 0,
  /** Where the items that have been read to their end do end. Sound that is missing before it is not late. */
  itemsEndUs: NaN,
  overflowedFrames: 0,
  damagedPackets: 0,
  /** Minus `main.subtitleBytesFreed`, this is how much is queued for the main thread. */
  subtitleBytesSent: 0,
};

const VIDEO = {
  decodedFrames: 0,
  videoDecodeErrors: 0,
  skippedFrames: 0,
  /** Into `DEINTERLACER_NAMES`, for the last picture. Negative if it was not deinterlaced. */
  deinterlacerIndex: -1,
};

const DISPLAY = {
  videoOldestUs: NaN,
  /** Of the picture that it has taken from the queue and not yet shown. */
  nextPictureEndUs: NaN,
  shownUs: NaN,
  displayHeld: 0,
  /** It has closed the display because of `main.displaySuspended`. */
  displayYielded: 0,
  /** Counts the screens and sizes that there have been, each of which needs its overlay drawn afresh. */
  screenEpoch: 0,
  screenWidth: 0,
  screenHeight: 0,
  /** The display's own size, which is larger than the screen's if it enlarges the overlay. */
  displayWidth: 0,
  displayHeight: 0,
  /** The display cannot show the decoder's hardware frames. */
  primeRefused: 0,
  /** It cannot show hardware frames that have been converted to YUYV. */
  packedPrimeRefused: 0,
  /** The last picture went to the plane in a hardware frame. */
  zeroCopy: 0,
  /** Which /dev/dri/cardN and which of its connectors shows the picture, for the sound to go the same way. */
  cardNumber: NaN,
  connectorId: NaN,
  vblankUs: NaN,
  refreshPeriodUs: NaN,
  firstPictureUs: NaN,
  shownPictures: 0,
  droppedPictures: 0,
  repeatedVblanks: 0,
};

const AUDIO = {
  audioOldestUs: NaN,
  soundCardHeld: 0,
  audioSeconds: 0,
  audioUnderruns: 0,
  audioDecodeErrors: 0,
  driftPpm: 0,
  meanBufferUs: NaN,
};

/** The exception to one writer: see `Clock` for who may change it, and when. */
const CLOCK = { speed: 0, offsetUs: NaN };

const INITIAL_VALUES = {
  main: MAIN,
  ingest: INGEST,
  video: VIDEO,
  display: DISPLAY,
  audio: AUDIO,
  clock: CLOCK,
};

export type SharedValues = typeof INITIAL_VALUES;

export function allocateValues(): SharedArrayBuffer {
  const initial = Object.values(INITIAL_VALUES).flatMap((group) => Object.values(group));
  const memory = new SharedArrayBuffer(initial.length * Float64Array.BYTES_PER_ELEMENT);
  new Float64Array(memory).set(initial);
  return memory;
}

/** Objects whose properties read and write `memory`. */
export function mapValues(memory: SharedArrayBuffer): SharedValues {
  const numbers = new Float64Array(memory);
  let count = 0;
  const mapGroup = (initial: object): object => {
    const group = {};
    for (const name of Object.keys(initial)) {
      const index = count++;
      Object.defineProperty(group, name, {
        get: (): number => numbers[index],
        set(value: number): void {
          numbers[index] = value;
        },
      });
    }
    return Object.preventExtensions(group);
  };
  const groups = Object.entries(INITIAL_VALUES).map(([writer, initial]) => [writer, mapGroup(initial)]);
  return Object.fromEntries(groups) as SharedValues;
}
