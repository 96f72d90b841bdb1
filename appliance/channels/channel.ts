import type { Tuning } from "../../pipeline/types/tuning.ts";

export interface ChannelStream {
  pid: number;
  /** As in a PMT. */
  streamType?: number;
  language?: string;
  /** AC-3 or E-AC-3. */
  dolby?: boolean;
}

/** An entry of a channel list or of an initial tuning table. It has a `tuning` or a `url`, or both. */
export interface Channel {
  /** What the viewer types. Unique within a list. */
  number: number;
  name: string;
  tuning?: Tuning;
  url?: string;
  serviceId?: number;
  networkId?: number;
  transportStreamId?: number;
  provider?: string;
  shortName?: string;
  group?: string;
  /** ATSC's "13.1". */
  virtualChannel?: string;
  radio?: boolean;
  scrambled?: boolean;
  caSystemIds?: number[];
  video?: ChannelStream;
  audio?: ChannelStream[];
  subtitles?: ChannelStream[];
  teletextPid?: number;
  pcrPid?: number;
  /** What a SAT>IP address asks for. It does not say which PID is which. */
  pids?: number[];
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
