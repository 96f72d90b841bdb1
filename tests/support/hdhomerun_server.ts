// An HDHomeRun, after Silicondust's HTTP guide and libhdhomerun. It shares no code with Yagi's client.
// Like the real one it has an address to itself, with streams on port 5004, and discovery and control on 65001.
import { Buffer } from "node:buffer";
import dgram from "node:dgram";
import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import { crc32 } from "node:zlib";

const STEP_MS = 50;
const ERRORS = {
  801: "Unknown Channel",
  803: "System Busy",
  804: "Tuner In Use",
  805: "All Tuners In Use",
  806: "Tune Failed",
  807: "No Video Data",
  811: "Content Protection Required",
};

export const loopbackAddress = () =>
  `127.${[...crypto.getRandomValues(new Uint8Array(3))].map((byte) => 1 + byte % 250).join(".")}`;

function frame(type, items) {
  const payload = Buffer.concat(items.flatMap(([tag, value]) => [Buffer.of(tag, value.length), value]));
  const head = Buffer.concat([Buffer.of(0, type, payload.length >> 8, payload.length & 255), payload]);
  const crc = Buffer.alloc(4);
  crc.writeUInt32LE(crc32(head));
  return Buffer.concat([head, crc]);
}

/** Values by tag, or null for a packet that the firmware drops. */
function unframe(bytes, type) {
  const end = bytes.length - 4;
  if (end < 4 || bytes.readUInt16BE(0) !== type || bytes.readUInt16BE(2) !== end - 4) return null;
  if (bytes.readUInt32LE(end) !== crc32(bytes.subarray(0, end))) return null;
  const items = {};
  for (let at = 4; at < end; at += 2 + bytes[at + 1]) {
    items[bytes[at]] = bytes.subarray(at + 2, at + 2 + bytes[at + 1]);
  }
  return items;
}

/** As the firmware filters for a line-up channel: the guide's and the names' tables are gone. */
function withoutServiceInformation(bytes) {
  const kept = [];
  for (let at = 0; at < bytes.length; at += 188) {
    const pid = (bytes[at + 1] & 0x1f) << 8 | bytes[at + 2];
    if (pid === 0 || (pid > 0x1f && pid < 0x1ffb)) kept.push(bytes.subarray(at, at + 188));
  }
  return Buffer.concat(kept);
}

/**
 * `multiplexes` are `{frequencyHz, modulation, bytes, seconds, channels: [{number, name, program, drm, url}]}`. One
 * without `bytes` is in the line-up but off the air.
 *
 * With `old`, there is no /discover.json, /status.json, `?tuning` or X-HDHomeRun-Error, DRM is a tag, and the reply to
 * discovery has no URLs. Without `scanned` the line-up is empty until the device has scanned. A tuner stays taken for
 * `releaseMs` after its connection has closed. A channel with no signal is refused after `noDataMs`, in truth 5 s.
 */
export async function startHdHomeRun({
  host = loopbackAddress(),
  httpPort = 0,
  discoveryHost = host,
  id = "1050A0BC",
  firmware = "hdhomerun5_dvbtc",
  tunerCount = 2,
  multiplexes = [],
  old = false,
  scanned = true,
  releaseMs = 60,
  noDataMs = 30,
  description = {},
} = {}) {
  const tuners = Array(tunerCount).fill(null);
  const sockets = new Set();
  const requests = [];
  let scanPercent = null;
  const channels = multiplexes.flatMap((multiplex) =>
    (multiplex.channels ?? []).map((channel) => ({ ...channel, multiplex }))
  );

  const lineup = (withTuning) =>
    (scanned ? channels : []).map(({ number, name, program, drm, url, multiplex }) => ({
      GuideNumber: number,
      GuideName: name,
      ...old ? { Tags: drm ? "favorite,drm" : "" } : { VideoCodec: "MPEG2", AudioCodec: "MPEG" },
      ...drm && !old && { DRM: 1 },
      ...withTuning && !old &&
        { Frequency: multiplex.frequencyHz, Modulation: multiplex.modulation, ProgramNumber: program },
      URL: url ?? `http://${host}:5004/auto/v${number}`,
    }));

  const lineupStatus = () => {
    if (scanPercent !== null && (scanPercent += 40) > 100) [scanPercent, scanned] = [null, true];
    return scanPercent === null
      ? { ScanInProgress: 0, ScanPossible: 1, Source: "Antenna", SourceList: ["Antenna", "Cable"] }
      : { ScanInProgress: 1, Progress: scanPercent, Found: Math.floor(channels.length * scanPercent / 100) };
  };

  const status = () =>
    tuners.map((tuner, index) => ({
      Resource: `tuner${index}`,
      ...tuner?.channel && { VctNumber: tuner.channel.number, VctName: tuner.channel.name },
      ...tuner && {
        Frequency: tuner.frequencyHz,
        SignalStrengthPercent: tuner.multiplex?.bytes ? 83 : 12,
        SignalQualityPercent: tuner.multiplex?.bytes ? 90 : 0,
        SymbolQualityPercent: tuner.multiplex?.bytes ? 100 : 0,
      },
    }));

  function servePage(request, response) {
    requests.push(`${request.method} ${request.url}`);
    const { pathname, searchParams } = new URL(request.url, "http://device");
    if (pathname === "/lineup.post") {
      const action = request.method === "POST" && searchParams.get("scan");
      if (action) scanPercent = action === "start" ? 0 : null;
      return response.writeHead(action ? 200 : 400).end();
    }
    const pages = {
      "/lineup.json": () => lineup(searchParams.has("tuning")),
      "/lineup_status.json": lineupStatus,
      ...!old && {
        "/status.json": status,
        "/discover.json": () => ({
          FriendlyName: "HDHomeRun CONNECT",
          FirmwareName: firmware,
          FirmwareVersion: "20230713",
          DeviceID: id,
          DeviceAuth: "secret",
          BaseURL: url,
          LineupURL: `${url}/lineup.json`,
          TunerCount: tunerCount,
          ...description,
        }),
      },
    };
    if (!pages[pathname]) return response.writeHead(404).end("<html>404 Not Found</html>");
    response.writeHead(200, { "Content-Type": "application/json" }).end(JSON.stringify(pages[pathname]()));
  }

  function serveStream(request, response) {
    requests.push(`${request.method} ${request.url}`);
    const refuse = (code) =>
      response.writeHead(
        code === 801 ? 404 : 503,
        old ? {} : { "X-HDHomeRun-Error": `${code} ${ERRORS[code]}` },
      )
        .end();
    const [, wanted, number, hz] = /^\/(?:auto|tuner(\d))\/(?:v([\d.]+)|ch(\d+))$/.exec(request.url) ?? [];
    const channel = scanned && channels.find((each) => each.number === number);
    if (!channel && !hz) return refuse(801);
    if (scanPercent !== null) return refuse(803);
    const index = wanted ?? tuners.indexOf(null);
    if (tuners[index] !== null) return refuse(wanted ? 804 : 805);
    const frequencyHz = channel ? channel.multiplex.frequencyHz : Number(hz);
    if (frequencyHz < 44e6 || frequencyHz > 866e6) return refuse(806);
    const multiplex = multiplexes.find((each) => Math.abs(each.frequencyHz - frequencyHz) < 250e3);
    tuners[index] = { channel, multiplex, frequencyHz, response };
    let timer;
    request.socket.on("close", () => {
      clearInterval(timer);
      setTimeout(() => tuners[index] = null, releaseMs).unref();
    });
    response.setHeader("Connection", "close");
    if (!multiplex?.bytes || channel?.drm) {
      return timer = setTimeout(() => refuse(channel?.drm ? 811 : 807), noDataMs);
    }
    // Neither a length nor chunks.
    response.useChunkedEncodingByDefault = false;
    response.writeHead(200, { "Content-Type": "video/mpeg" });
    const bytes = channel ? withoutServiceInformation(multiplex.bytes) : multiplex.bytes;
    // TCP knows nothing of packets, so a read may end anywhere in one.
    const stepBytes = Math.ceil(bytes.length / multiplex.seconds * STEP_MS / 1000) | 1;
    const startMs = performance.now();
    let [steps, at] = [0, 0];
    timer = setInterval(() => {
      // When the signal goes, the connection stays and falls silent.
      for (; steps * STEP_MS < performance.now() - startMs; steps++) {
        if (multiplex.bytes) response.write(bytes.subarray(at, at + stepBytes));
        at = at + stepBytes < bytes.length ? at + stepBytes : 0;
      }
    }, STEP_MS);
  }

  function variable(name) {
    const [, index, leaf] = /^\/tuner(\d)\/(status|vchannel)$/.exec(name) ?? [];
    const tuner = tuners[index];
    if (tuner === undefined) return { "/sys/model": firmware, "/sys/version": "20230713" }[name];
    if (leaf === "vchannel") return tuner?.channel?.number ?? "none";
    const figures = tuner?.multiplex?.bytes
      ? `lock=${tuner.multiplex.modulation} ss=83 snq=90 seq=100`
      : `lock=none ss=${tuner ? 12 : 0} snq=0 seq=0`;
    return `ch=${tuner ? `auto:${tuner.frequencyHz}` : "none"} ${figures} bps=0 pps=0`;
  }

  const control = net.createServer((socket) =>
    socket.on("data", (bytes) => {
      const name = unframe(bytes, 4)?.[3];
      if (!name) return socket.destroy();
      const value = variable(name.toString().replace("\0", ""));
      const answer = value
        ? [4, Buffer.from(`${value}\0`)]
        : [5, Buffer.from("ERROR: unknown getset variable\0")];
      socket.write(frame(5, [[3, name], answer]));
    })
  );
  const servers = [[http.createServer(servePage), httpPort], [http.createServer(serveStream), 5004], [
    control,
    65001,
  ]];
  for (const [server, port] of servers) {
    server.on("connection", (socket) => {
      sockets.add(socket);
      socket.on("error", () => {}).on("close", () => sockets.delete(socket));
    });
    await once(server.listen(port, host), "listening");
  }
  const url = `http://${host}:${servers[0][0].address().port}`;

  const discovery = dgram.createSocket("udp4").on("message", (bytes, { address, port }) => {
    const items = unframe(bytes, 2);
    const matches = (tag, own) => [undefined, "ffffffff", own].includes(items[tag]?.toString("hex"));
    if (!items || !matches(1, "00000001") || !matches(2, id.toLowerCase())) return;
    const urls = [[0x2b, "secret"], [0x2a, url], [0x27, `${url}/lineup.json`]];
    const reply = frame(3, [
      [1, Buffer.of(0, 0, 0, 1)],
      [2, Buffer.from(id, "hex")],
      [0x10, Buffer.of(tunerCount)],
      ...old ? [] : urls.map(([tag, text]) => [tag, Buffer.from(text)]),
    ]);
    discovery.send(reply, port, address);
  });
  await once(discovery.bind(65001, discoveryHost), "listening");

  let closing;
  return {
    ...{ host, id, url, requests },
    /** The tuners that are taken, by whomever. */
    inUse: () => tuners.filter(Boolean).length,
    /** Another client takes a tuner, until the result is disposed of. */
    takeTuner() {
      const index = tuners.indexOf(null);
      tuners[index] = { frequencyHz: 858e6 };
      return { [Symbol.dispose]: () => tuners[index] = null };
    },
    breakStreams: () => tuners.forEach((tuner) => tuner?.response?.socket?.destroy()),
    [Symbol.asyncDispose]() {
      sockets.forEach((socket) => socket.destroy());
      const all = [discovery, ...servers.map(([server]) => server)];
      return closing ??= Promise.all(all.map((server) => new Promise((resolve) => server.close(resolve))));
    },
  };
}
