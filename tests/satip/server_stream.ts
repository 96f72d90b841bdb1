// One session of the test server: its PID filter, RTP and RTCP.
const PACKET_BYTES = 188;
const STEP_MS = 20;
const REPORT_STEPS = 10;
/** After a retune, the demux's buffer still holds this much of the multiplex before. */
const LEFTOVER_STEPS = 3;
const uint16 = (value) => [value >> 8 & 0xff, value & 0xff];
const ascii = (text) => [...new TextEncoder().encode(text)];

/** A sender report and the APP packet. Like some minisatips, it may overstate the length by four bytes. */
export function rtcpReport(text, overstates = false) {
  const padded = ascii(text.padEnd(Math.ceil(text.length / 4) * 4, "\0"));
  const words = 3 + padded.length / 4 + Number(overstates);
  const sender = [0x80, 200, 0, 6, 0, 0, 0, 1, ...new Array(20).fill(0)];
  const app = [
    0x80,
    204,
    ...uint16(words),
    0,
    0,
    0,
    1,
    ...ascii("SES1"),
    0,
    0,
    ...uint16(text.length),
    ...padded,
  ];
  return new Uint8Array([...sender, ...app]);
}

export class Stream {
  tuning = new URLSearchParams();
  pids = new Set();
  /** It soon wraps. */
  sequence = 65500;
  onTimeout;
  #megahertz;
  #steps = 0;
  #tunedAtStep = 0;
  #sentPackets = 0;
  #startMs = 0;
  #queued = [];
  #timer;
  #expiry;

  constructor(private options, readonly id, private send, private reorders) {}

  apply(query) {
    if (query.has("freq")) {
      if (query.get("freq") !== this.tuning.get("freq")) this.#tunedAtStep = this.#steps;
      this.tuning = query;
    }
    const list = (name) => query.get(name)?.split(",") ?? [];
    if (query.has("pids")) this.pids = new Set(list("pids"));
    list("addpids").forEach((pid) => this.pids.add(pid));
    list("delpids").forEach((pid) => this.pids.delete(pid));
  }

  /** minisatip allows ten seconds more than it says. */
  touch() {
    clearTimeout(this.#expiry);
    this.#expiry = setTimeout(() => this.onTimeout(), (this.options.timeoutSeconds + 10) * 1000);
  }

  play() {
    this.#timer ??= setInterval(() => this.#step(), STEP_MS);
  }

  stop() {
    clearInterval(this.#timer);
    clearTimeout(this.#expiry);
  }

  #step() {
    const sinceTuning = ++this.#steps - this.#tunedAtStep;
    const wanted = Number(this.tuning.get("freq"));
    if (this.#megahertz !== wanted && (sinceTuning > LEFTOVER_STEPS || this.#megahertz === undefined)) {
      [this.#megahertz, this.#sentPackets, this.#startMs, this.#queued] = [wanted, 0, performance.now(), []];
    }
    const locks = this.tuning.get("msys") !== "dvbs2" ||
      this.options.neededForLock.every((name) => this.tuning.has(name));
    const bytes = locks && this.options.multiplexes[this.#megahertz];
    if (bytes) this.#filter(bytes);
    const datagrams = [];
    while (this.#queued.length >= 7) datagrams.push(this.#rtp(this.#queued.splice(0, 7)));
    const isReportDue = this.#steps % REPORT_STEPS === 1;
    // What does not fill a datagram waits; with nothing to send, it sends a bare header.
    if (isReportDue && !datagrams.length) datagrams.push(this.#rtp(this.#queued.splice(0)));
    if (this.reorders && sinceTuning > 2 && datagrams.length > 1) {
      datagrams.unshift(datagrams.splice(1, 1)[0]);
    }
    for (const datagram of datagrams) this.send(0, datagram);
    if (isReportDue) this.#report(Boolean(bytes), sinceTuning);
  }

  #filter(bytes) {
    const count = Math.floor(bytes.length / PACKET_BYTES);
    const due = (performance.now() - this.#startMs + STEP_MS) / 1000 / this.options.seconds * count;
    const isStalled = this.options.fritz && [...this.pids].join() === "0";
    for (; this.#sentPackets < due; this.#sentPackets++) {
      const packet = bytes.subarray(this.#sentPackets % count * PACKET_BYTES).subarray(0, PACKET_BYTES);
      const pid = (packet[1] & 0x1f) << 8 | packet[2];
      if (!isStalled && (this.pids.has("all") || this.pids.has(String(pid)))) this.#queued.push(packet);
    }
  }

  #rtp(packets) {
    const datagram = new Uint8Array(12 + packets.length * PACKET_BYTES);
    const ticks = this.#steps * STEP_MS * 90;
    datagram.set([0x80, 33, ...uint16(this.sequence), ...uint16(ticks >> 16), ...uint16(ticks), 0, 0, 0, 1]);
    this.sequence = this.sequence + 1 & 0xffff;
    packets.forEach((packet, index) => datagram.set(packet, 12 + index * PACKET_BYTES));
    return datagram;
  }

  #report(hasSignal, sinceTuning) {
    const { fritz, minisatip } = this.options;
    // Until it has asked the frontend, minisatip claims a perfect lock.
    const unmeasured = minisatip && sinceTuning <= REPORT_STEPS && "255,1,15";
    const state = unmeasured || (hasSignal && !fritz ? "204,1,12" : "0,0,0");
    const source = this.tuning.has("src") ? `ver=1.0;src=${this.tuning.get("src")}` : "ver=1.1";
    const text = `${source};tuner=1,${state},${this.tuning.get("freq")},,${
      this.tuning.get("msys")
    },,,,,,,;pids=`;
    this.send(1, rtcpReport(text + [...this.pids], minisatip));
  }
}
