import type { SharedState } from "../threads/shared_state.ts";

/** Totals since the player was opened. */
export interface PlaybackStats {
  /** Counts of pictures. An interlaced frame is decoded once and shown as two. */
  video: {
    /** Frames that came out of the decoder. */
    decoded: number;
    /** Pictures that reached the screen. */
    shown: number;
    /** Pictures, and frames not yet decoded, that were given up for being late. */
    dropped: number;
    /** Vblanks at which a picture stayed although its time was over. */
    repeated: number;
  };
  /** What went to the sound card. */
  audio: {
    /** Of the programme's sound, without the silence that fills gaps. */
    seconds: number;
    /** How often the card had no sound to play while there should have been some. */
    underruns: number;
  };
  /** Faults that were played through. */
  errors: {
    /** Losses of sync, flagged packets, breaks in continuity and bad tables. */
    damagedPackets: number;
    /** Frames that a decoder rejected. */
    undecodableFrames: number;
    /** Frames from a live source that found their buffer full. */
    overflowedFrames: number;
  };
  /** How the broadcaster's clock is being followed. */
  clock: {
    /** How much faster than its own clock the player runs. */
    driftPpm: number;
    /** The mean length of the buffer over the last ten seconds; null until that is measured. */
    bufferMs: number | null;
  };
  /** From the start of the process to the first picture on the screen; null if there has been none. */
  firstPictureMs: number | null;
}

export function statsOf(
  { ingest, video, display, audio }: SharedState,
  processStartUs: number,
): PlaybackStats {
  return {
    video: {
      decoded: video.decodedFrames,
      shown: display.shownPictures,
      dropped: display.droppedPictures + video.skippedFrames,
      repeated: display.repeatedVblanks,
    },
    audio: { seconds: Math.round(audio.audioSeconds * 1000) / 1000, underruns: audio.audioUnderruns },
    errors: {
      damagedPackets: ingest.damagedPackets,
      undecodableFrames: video.videoDecodeErrors + audio.audioDecodeErrors,
      overflowedFrames: ingest.overflowedFrames,
    },
    clock: { driftPpm: Math.round(audio.driftPpm), bufferMs: Math.round(audio.meanBufferUs / 1000) || null },
    firstPictureMs: Math.round((display.firstPictureUs - processStartUs) / 1000) || null,
  };
}
