import type { TunerSetup } from "./tuner_setup.ts";
import type { Tuning } from "./tuning.ts";

/** What a channel list says of a channel. It may be stale, so a multiplex that differs is still received. */
export interface ExpectedIds {
  /** The service that is wanted. */
  serviceId?: number;
  /** The id of its multiplex. */
  transportStreamId?: number;
  /** The PIDs of its main streams. */
  pids?: number[];
}

/** A multiplex from the air. */
export interface TunerSource {
  /** Marks the source as a tuner. */
  kind: "tuner";
  /** The frequency and other parameters of the multiplex. */
  tuning: Tuning;
  /** By default one that already receives this multiplex, or else the first free one that can. */
  adapter?: number;
  /** The `host:port` of a SAT>IP server, or the id of a device in `setup`. Only its tuners are then used, whatever `adapter` says. */
  server?: string;
  /** The aerial amplifier and the satellite equipment. */
  setup?: TunerSetup;
  /** Shows when a dish has missed a command, and tells a tuner with a PID filter what to pass. */
  expected?: ExpectedIds;
}

/** A stream from the network. */
export interface UrlSource {
  /** Marks the source as a URL. */
  kind: "url";
  /** Its scheme is http, https, rtsp, satip, udp or rtp. */
  url: string;
  /** HTTP request headers, by name. Only `User-Agent` and `Referer` follow a redirect to another server. */
  headers?: Record<string, string>;
  /** Given to the server at `origin`, such as "http://host:9981", if it asks, and to no other. */
  credentials?: { origin: string; user: string; password: string };
}

/** Where a transport stream comes from. */
export type Source =
  | { kind: "file"; path: string }
  | { kind: "stdin" }
  | UrlSource
  | TunerSource;
