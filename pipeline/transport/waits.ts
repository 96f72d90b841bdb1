// How long things are waited for, by the `StreamClock`. TR 101 290 has a PAT and each PMT repeat within
// half a second, and the SDT within two.
import { TICKS_PER_SECOND } from "./coded_frame.ts";

/** For a listed service or track to show data, before a later one is preferred. */
export const DATA_WAIT_TICKS = 1 * TICKS_PER_SECOND;
/** For a PAT, or for the PMTs after it, before streams are played by their content. */
export const TABLE_WAIT_TICKS = 1.2 * TICKS_PER_SECOND;
/** For the SDT, when only names depend on it. */
export const SDT_WAIT_TICKS = 2.5 * TICKS_PER_SECOND;
/** For a scrambled service to turn clear, as it does once a CAM has its keys. */
export const DESCRAMBLING_WAIT_TICKS = 3 * TICKS_PER_SECOND;
/** For a first frame, before the input is given up. */
export const FIRST_FRAME_WAIT_TICKS = 10 * TICKS_PER_SECOND;
/** With neither a PAT nor a packet of the service, before the input is taken to have become another stream. */
export const SILENCE_WAIT_TICKS = 1.5 * TICKS_PER_SECOND;
/** For more of a picture whose PES packet is complete, before it is taken to be a still. */
export const STILL_PICTURE_WAIT_TICKS = 0.5 * TICKS_PER_SECOND;
