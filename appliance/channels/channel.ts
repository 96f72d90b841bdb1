import type { Tuning } from "../../pipeline/source/tuning.ts";

export interface Channel {
  /** Its place in the list, from 1. */
  number: number;
  name: string;
  tuning: Tuning;
  serviceId?: number;
  videoPid?: number;
  audioPid?: number;
}

/** A line that could not be used. The channel that it belongs to is left out. */
export interface ListProblem {
  line: number;
  cause: string;
}

export interface ChannelList {
  channels: Channel[];
  problems: ListProblem[];
}
