// An RTSP server whose every answer the test writes.
import { createServer } from "node:net";

export function rtpDatagram(
  { sequence = 0, timestamp = 0, ssrc = 1, type = 96, marker = false, payload = [] },
) {
  const bytes = Uint8Array.from([0x80, type | (marker ? 0x80 : 0), ...Array(10).fill(0), ...payload]);
  const view = new DataView(bytes.buffer);
  view.setUint16(2, sequence);
  view.setUint32(4, timestamp);
  view.setUint32(8, ssrc);
  return bytes;
}

export const interleaved = (channel, bytes) =>
  Uint8Array.of(0x24, channel, bytes.length >> 8, bytes.length, ...bytes);

/** `answer({method, url, header, socket})` gives `{status, headers, body, after}`, or nothing to stay silent. */
export async function startRtspServer(answer) {
  const requests = [], sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket);
    let text = "";
    socket.on("error", () => {}).on("data", async (chunk) => {
      text += chunk.toString("latin1");
      while (text) {
        const isData = text[0] === "$";
        const end = isData
          ? 4 + (text.charCodeAt(2) << 8 | text.charCodeAt(3))
          : text.indexOf("\r\n\r\n") + 4;
        if (end < 4 || end > text.length) return;
        const head = text.slice(0, end);
        text = text.slice(end);
        const [method, url] = isData ? ["$"] : head.split(" ");
        const header = (name) => new RegExp(`^${name}: (.*)`, "im").exec(head)?.[1];
        const request = { method, url, header, socket, head };
        requests.push(request);
        const reply = await answer(request);
        if (!reply || isData || method === "RTSP/1.0") continue;
        const { status = 200, headers = {}, body = "", after } = reply;
        const all = { CSeq: header("cseq"), "Content-Length": body.length, ...headers };
        const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`).join("");
        socket.write(`RTSP/1.0 ${status} X\r\n${lines}\r\n${body}`);
        after?.();
      }
    });
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const host = `127.0.0.1:${server.address().port}`;
  return {
    host,
    url: `rtsp://${host}/live`,
    requests,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
