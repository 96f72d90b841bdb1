// A SAT>IP server, after the specification (1.2) and minisatip's behaviour. It is as strict as the strictest of them.
import { createSocket } from "node:dgram";
import { createServer } from "node:net";
import { listenForDatagrams, sendDatagram } from "../../ffi/udp.ts";
import { refusalOf } from "./server_syntax.ts";
import { Stream } from "./server_stream.ts";

const DEVICE_TYPE = "urn:ses-com:device:SatIPServer:1";
const REASONS = {
  200: "OK",
  400: "Bad Request",
  403: "Forbidden",
  404: "Not Found",
  454: "Session Not Found",
  461: "Unsupported Transport",
  501: "Not Implemented",
  503: "Service Unavailable",
};
const FRITZ = {
  name: "FRITZ!Box 6591 Cable",
  maker: "AVM Berlin",
  path: "/satipdesc.xml",
  wholeMultiplex: false,
};
const DEFAULTS = {
  host: "127.0.0.1",
  httpPort: 0,
  rtspPort: 0,
  ssdpPort: 0,
  /** By MHz, the bytes of a transport stream, which is sent in a loop. */
  multiplexes: {},
  /** How long one round of each takes. */
  seconds: 1,
  tuners: "DVBT2-2",
  name: "Test server",
  maker: "Yagi's tests",
  path: "/desc.xml",
  udn: "uuid:11223344-9999-0000-b7ae-000000000001",
  timeoutSeconds: 60,
  wholeMultiplex: true,
  maxPids: 32,
  /** No pids=all, addpids or delpids; the tuning in every PLAY; nothing for a lone PID 0; no lock reported; no TCP. */
  fritz: false,
  /** A FRITZ!WLAN Repeater: as `fritz`, and a session keeps its first frequency. */
  repeater: false,
  /** minisatip: it takes a tuner at PLAY, says 404 if there is none, and 200 to OPTIONS for any session. It lists
   * each tuner once for every system that it has. */
  minisatip: false,
  /** Inverto's firmware knows a session only without its leading zeros. */
  shortIds: false,
  /** An OctopusNet refuses a SETUP for this long after a TEARDOWN. */
  teardownMs: 0,
  /** Without these parameters a DVB-S2 tuning is accepted, and never locks. */
  neededForLock: [],
  /** A refused query is named in the body. */
  explains: true,
  closesConnections: false,
  /** As behind a firewall. */
  blocksUdp: false,
  reorders: true,
  /** Tuners that other clients have. */
  taken: 0,
};

export function descriptionOf({ name, maker, udn, tuners }) {
  return `<?xml version="1.0"?><root xmlns="urn:schemas-upnp-org:device-1-0" configId="1">
<specVersion><major>1</major><minor>1</minor></specVersion><device><deviceType>${DEVICE_TYPE}</deviceType>
<friendlyName>${name}</friendlyName><manufacturer>${maker}</manufacturer><modelName>${name}</modelName><UDN>${udn}</UDN>
<satip:X_SATIPCAP xmlns:satip="urn:ses-com:satip">${tuners}</satip:X_SATIPCAP></device></root>`;
}

const bound = (socket, ...address) =>
  new Promise((resolve) => socket.bind(...address, () => resolve(socket)));

/** It sends at once. After a stall, Deno's node:dgram would send a thousand datagrams out of order. */
function openSender(address) {
  const socket = listenForDatagrams({ address, port: 0, bufferBytes: 4096 });
  const [inode] = /\d+/.exec(Deno.readLinkSync(`/proc/self/fd/${socket.fd}`));
  const rowOfSocket = () =>
    Deno.readTextFileSync("/proc/net/udp").split("\n").map((line) => line.trim().split(/\s+/))
      .find((fields) => fields[9] === inode);
  // The table may skip a row while other sockets come and go.
  let row;
  while (!row) row = rowOfSocket();
  let isOpen = true;
  return {
    port: parseInt(row[1].split(":")[1], 16),
    send: (bytes, port, peer) => isOpen && sendDatagram(socket.fd, peer, port, bytes),
    close: () => (isOpen = false, socket[Symbol.dispose]()),
  };
}

/** The result's `options` may be changed while it runs. `requests` has each as "METHOD URL status". */
export async function startSatipServer(given = {}) {
  const fritz = given.fritz || given.repeater;
  const name = given.repeater ? { name: "FRITZ!WLAN Repeater DVB-C" } : {};
  const options = { ...DEFAULTS, ...fritz && FRITZ, ...name, ...given, fritz };
  const { host } = options;
  const sessions = new Map();
  const connections = new Set();
  const requests = [];
  const udp = openSender(host);
  let lastStreamId = 0, searches = 0, tornDownAtMs = -Infinity;

  const end = (id) => (sessions.get(id)?.stop(), sessions.delete(id));

  function hasTuner(stream, query) {
    const family = query.get("msys").slice(0, 4).toUpperCase();
    const count = options.tuners.split(",").filter((kind) => kind.startsWith(family))
      .reduce((sum, kind) => sum + Number(kind.split("-")[1]), 0);
    const competes = (other) => options.minisatip ? other.family : other.family === family;
    const used = [...sessions.values()].filter((other) => other !== stream && competes(other));
    if (used.length + options.taken >= count) return false;
    stream.family = family;
    return true;
  }

  function setUp(query, { transport = "" }, connection) {
    const [, rtp, rtcp] =
      /^RTP\/AVP(?:\/UDP)?;unicast;client_port=(\d+)-(\d+)/.exec(transport)?.map(Number) ?? [];
    const isTcp = /^RTP\/AVP\/TCP;(unicast;)?interleaved=0-1/.test(transport) && !options.fritz;
    if (!isTcp && (rtp % 2 !== 0 || rtcp !== rtp + 1)) return { status: 461 };
    if (!query.has("freq")) return { status: 400, body: "Check-Syntax: freq" };
    if (performance.now() - tornDownAtMs < options.teardownMs) return { status: 503 };
    const peer = connection.remoteAddress;
    const stream = new Stream(options, ++lastStreamId, (channel, bytes) => {
      if (isTcp) connection.write(new Uint8Array([0x24, channel, bytes.length >> 8, bytes.length, ...bytes]));
      else if (!options.blocksUdp) udp.send(bytes, rtp + channel, peer);
    }, !isTcp && options.reorders);
    if (!options.minisatip && !hasTuner(stream, query)) return { status: 503, body: "No-More: frontends" };
    stream.apply(query);
    const id = String(4711 + lastStreamId).padStart(10, "0");
    const key = options.shortIds ? String(Number(id)) : id;
    sessions.set(key, stream);
    stream.onTimeout = () => end(key);
    stream.touch();
    if (isTcp) connection.on("close", () => end(key));
    const { port } = udp;
    const granted = isTcp
      ? transport
      : `RTP/AVP;unicast;client_port=${rtp}-${rtcp};server_port=${port}-${port}`;
    return {
      headers: {
        Session: `${id};timeout=${options.timeoutSeconds}`,
        Transport: granted,
        "com.ses.streamID": stream.id,
      },
    };
  }

  function play(stream, query) {
    if (options.fritz && !query.has("freq")) return { status: 400, body: "Check-Syntax: freq" };
    if (options.repeater && query.get("freq") !== stream.tuning.get("freq")) return {};
    if (!hasTuner(stream, query.has("freq") ? query : stream.tuning)) {
      return options.minisatip ? { status: 404 } : { status: 503, body: "No-More: frontends" };
    }
    stream.apply(query);
    stream.play();
    return { headers: { "RTP-Info": `url=rtsp://${host}/stream=${stream.id};seq=${stream.sequence}` } };
  }

  function answer(method, target, headers, connection) {
    const url = URL.parse(target);
    if (!url || !headers.cseq) return { status: 400 };
    const stream = sessions.get(headers.session);
    stream?.touch();
    if (method === "OPTIONS") {
      if (headers.session && !stream && !options.minisatip) return { status: 454 };
      return { headers: { Public: "OPTIONS, DESCRIBE, SETUP, PLAY, TEARDOWN" } };
    }
    const refusal = refusalOf(url.searchParams, options);
    if (refusal) return options.explains ? refusal : { status: refusal.status };
    if (method === "SETUP" && !headers.session) return setUp(url.searchParams, headers, connection);
    if (!["SETUP", "PLAY", "TEARDOWN"].includes(method)) return { status: method === "DESCRIBE" ? 404 : 501 };
    if (!stream) return { status: 454 };
    if (url.pathname !== `/stream=${stream.id}`) return { status: 404 };
    if (method !== "TEARDOWN") return play(stream, url.searchParams);
    end(headers.session);
    tornDownAtMs = performance.now();
    return {};
  }

  const rtsp = createServer((connection) => {
    connections.add(connection.on("error", () => {}).on("close", () => connections.delete(connection)));
    let text = "";
    connection.on("data", (chunk) => {
      text += chunk.toString("latin1");
      for (let at; (at = text.indexOf("\r\n\r\n")) >= 0; text = text.slice(at + 4)) {
        const [first, ...lines] = text.slice(0, at).split("\r\n");
        const [method, target] = first.split(" ");
        const asked = Object.fromEntries(
          lines.map((line) => line.split(/: *(.*)/)).map(([name, value]) => [name.toLowerCase(), value]),
        );
        const { status = 200, headers, body = "" } = answer(method, target, asked, connection);
        if (method !== "GET") requests.push(`${method} ${target.replace(/^rtsp:\/\/[^/]*/, "")} ${status}`);
        const all = {
          CSeq: asked.cseq ?? 0,
          ...status === 200 && asked.session && { Session: asked.session },
          ...headers,
          ...body && { "Content-Type": "text/parameters", "Content-Length": body.length },
        };
        const head = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`).join("");
        connection.write(`RTSP/1.0 ${status} ${REASONS[status]}\r\n${head}\r\n${body}`);
        if (options.closesConnections) connection.end();
      }
    });
  });
  await new Promise((resolve) => rtsp.listen(options.rtspPort, host, resolve));
  const rtspPort = rtsp.address().port;

  const http = Deno.serve({ hostname: host, port: options.httpPort, onListen() {} }, ({ url }) => {
    if (new URL(url).pathname !== options.path) return new Response(null, { status: 404 });
    const port = rtspPort === 554 ? {} : { "X-SATIP-RTSP-Port": String(rtspPort) };
    return new Response(descriptionOf(options), { headers: { "Content-Type": "text/xml", ...port } });
  });
  const address = `http://${host}:${http.addr.port}${options.path}`;

  // Port 1900 is for a network namespace of the test's own.
  const joins = options.ssdpPort === 1900;
  const ssdp = await bound(
    createSocket("udp4").on("error", () => {}),
    options.ssdpPort,
    joins ? "0.0.0.0" : host,
  );
  if (joins) ssdp.addMembership("239.255.255.250", host);
  ssdp.on("message", (message, sender) => {
    const lines = String(message).split("\r\n");
    const needed = [
      "M-SEARCH * HTTP/1.1",
      "HOST: 239.255.255.250:1900",
      'MAN: "ssdp:discover"',
      `ST: ${DEVICE_TYPE}`,
    ];
    // The first is lost, as any may be.
    if (!needed.every((line) => lines.includes(line)) || ++searches === 1) return;
    const reply = `HTTP/1.1 200 OK\r\nCACHE-CONTROL: max-age=1800\r\nEXT:\r\nLOCATION: ${address}\r\n` +
      `ST: ${DEVICE_TYPE}\r\nUSN: ${options.udn}::${DEVICE_TYPE}\r\nDEVICEID.SES.COM: 1\r\n\r\n`;
    ssdp.send(reply, sender.port, sender.address, () => {});
  });

  /** It forgets every session and connection. */
  function reboot() {
    [...sessions.keys()].forEach(end);
    connections.forEach((connection) => connection.destroy());
  }
  let closed;
  return {
    address,
    rtsp: `${host}:${rtspPort}`,
    ssdp: `${host}:${ssdp.address().port}`,
    options,
    requests,
    sessions,
    reboot,
    searches: () => searches,
    [Symbol.asyncDispose]: () =>
      closed ??= (reboot(),
        Promise.all([
          http.shutdown(),
          udp.close(),
          ...[rtsp, ssdp].map((each) => new Promise((resolve) => each.close(resolve))),
        ])),
  };
}
