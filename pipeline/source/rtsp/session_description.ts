// What an RTSP server says that a stream holds: its SDP (RFC 8866), as far as a player needs it.
import sdp from "sdp-transform";

/** Parameter sets make the longest lines, of a few hundred characters. */
const MAX_LINE_CHARACTERS = 8192;
const MAX_MEDIA = 32;
/** The library is given only these, as its patterns for others are slow on long lines. */
const WANTED_LINE = /^(m=|a=(rtpmap|fmtp|control):)/;

/** The payload types that need no rtpmap (RFC 3551, 6). */
const STATIC_ENCODINGS: Record<number, string> = {
  0: "PCMU",
  8: "PCMA",
  14: "MPA",
  26: "JPEG",
  32: "MPV",
  33: "MP2T",
};

export interface MediaDescription {
  /** "video", "audio", "application"… */
  kind: string;
  payloadType: number;
  /** In upper case. */
  encoding: string;
  clockRateHz: number;
  /** From the fmtp line, with names in lower case. */
  parameters: Map<string, string>;
  controlUrl: string;
}

export interface SessionDescription {
  media: MediaDescription[];
  /** For PLAY and TEARDOWN. */
  controlUrl: string;
  /** It is a recording, and not live. */
  hasEnd: boolean;
}

interface ParsedMedia {
  type?: string;
  payloads?: string | number;
  control?: string | number;
  rtp: { payload: number; codec?: string | number; rate?: string | number }[];
  fmtp: { payload: number; config?: string | number }[];
}

/** Servers expect a relative one to be appended, even after a query, and not resolved as RFC 2326 has it. */
function controlUrlOf(control: string | number | undefined, base: string): string {
  const text = String(control ?? "").trim();
  if (text === "" || text === "*") return base;
  if (/^rtsps?:\/\//i.test(text)) return URL.canParse(text) ? text : base;
  return text.startsWith("?") ? base + text : `${base.replace(/\/$/, "")}/${text.replace(/^\//, "")}`;
}

function mediaOf({ type, payloads, control, rtp, fmtp }: ParsedMedia, base: string): MediaDescription {
  const payloadType = parseInt(String(payloads));
  const map = rtp.find(({ payload }) => payload === payloadType);
  const pairs = String(fmtp.find(({ payload }) => payload === payloadType)?.config ?? "").split(";");
  const rate = Number(map?.rate);
  return {
    kind: type ?? "",
    payloadType,
    encoding: String(map?.codec ?? STATIC_ENCODINGS[payloadType] ?? payloadType).toUpperCase().slice(0, 32),
    clockRateHz: rate >= 1000 && rate <= 27e6 ? rate : 90_000,
    parameters: new Map(pairs.map((pair) => {
      const [name, ...value] = pair.split("=");
      return [name.trim().toLowerCase(), value.join("=").trim()];
    })),
    controlUrl: controlUrlOf(control, base),
  };
}

/** `base` is the URL that relative ones continue. What is not understood is left out. */
export function parseSessionDescription(text: string, base: string): SessionDescription {
  const lines = text.split(/[\r\n]+/).filter((line) => line.length <= MAX_LINE_CHARACTERS);
  const parsed: { control?: string | number; media: ParsedMedia[] } = sdp.parse(
    lines.filter((line) => WANTED_LINE.test(line)).join("\n"),
  );
  const controlUrl = controlUrlOf(parsed.control, base);
  return {
    media: parsed.media.slice(0, MAX_MEDIA).map((media) => mediaOf(media, controlUrl)),
    controlUrl,
    hasEnd: lines.some((line) => Number(/^a=range: *npt *=[\d. ]+- *([\d.]+)/.exec(line)?.[1]) > 0),
  };
}
