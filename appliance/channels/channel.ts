import type { UrlSource } from "../../pipeline/types/source.ts";
import type { Tuning } from "../../pipeline/types/tuning.ts";

/** A symbol, so that the password stays out of all JSON. */
export const LIST_CREDENTIALS = Symbol("list credentials");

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
  /** In the line-up: it stays the same when the channel is renamed or renumbered, or its address changes. */
  id?: string;
  favourite?: boolean;
  /** Up and down pass over it. */
  hidden?: boolean;
  /** Those in the URL of its list, for that list's server only. */
  [LIST_CREDENTIALS]?: UrlSource["credentials"];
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
  /** Its id and its name in an XMLTV guide. */
  tvgId?: string;
  tvgName?: string;
  /** Added to the times of an XMLTV guide. */
  tvgShiftHours?: number;
  logo?: string;
  /** To be sent with a request for `url`. */
  headers?: Record<string, string>;
  /** The rest of an M3U entry, kept for other players: attributes such as `catchup`, and lines such as #KODIPROP. */
  attributes?: Record<string, string>;
  directives?: string[];
}

/** A line that could not be used, or not all of it. */
export interface ListProblem {
  line: number;
  cause: string;
}

export interface ChannelList {
  channels: Channel[];
  problems: ListProblem[];
  /** The attributes of #EXTM3U, such as `url-tvg`. */
  header?: Record<string, string>;
}
