// The values of RTSP's headers (RFC 2326, 12).

const DEFAULT_TIMEOUT_SECONDS = 60;
const MAX_TIMEOUT_SECONDS = 3600;

export interface RtspSessionId {
  id: string;
  timeoutSeconds: number;
}

/** `Session: 12345678;timeout=60` */
export function parseSession(text: string = ""): RtspSessionId | null {
  const id = /^\s*([!-:<-~]+)/.exec(text)?.[1];
  const timeoutSeconds = Number(/;\s*timeout\s*=\s*(\d+)/i.exec(text)?.[1]) || DEFAULT_TIMEOUT_SECONDS;
  return id ? { id, timeoutSeconds: Math.min(timeoutSeconds, MAX_TIMEOUT_SECONDS) } : null;
}

/** Each pair is for RTP and RTCP. */
export interface RtspTransport {
  interleaved?: [number, number];
  serverPorts?: [number, number];
}

/** `Transport: RTP/AVP;unicast;client_port=5000-5001;server_port=6970-6971` */
export function parseTransport(text: string = ""): RtspTransport {
  const pairOf = (name: string, min: number, max: number): [number, number] | undefined => {
    const [, first, second] = new RegExp(`; *${name}=(\\d+)(?:-(\\d+))?`, "i").exec(text) ?? [];
    const pair: [number, number] = [Number(first), second ? Number(second) : Number(first) + 1];
    return pair.every((number) => number >= min && number <= max) ? pair : undefined;
  };
  return { interleaved: pairOf("interleaved", 0, 255), serverPorts: pairOf("server_port", 1, 65535) };
}

/** `RTP-Info: url=rtsp://host/a/1;seq=1;rtptime=2,url=…`: each track's timestamp at the start of play. */
export function parseRtpInfo(text: string = ""): { url: string; timestamp: number }[] {
  return text.split(/,(?= *url=)/i).flatMap((entry) => {
    const url = /^ *url=([^;]*)/i.exec(entry)?.[1];
    const rtptime = /; *rtptime=(-?\d{1,10})/i.exec(entry)?.[1];
    return url && rtptime ? [{ url, timestamp: Number(rtptime) >>> 0 }] : [];
  });
}
