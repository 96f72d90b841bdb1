// A Yagi that runs while a test talks to it.
import { readLines, writeLine } from "../../appliance/base/lines.ts";
import { HEADLESS, YAGI_ARGS } from "./programs.ts";

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Polls until `look` gives something truthy, and returns that. The timeout only ends a hang: it is no measure of speed. */
export async function eventually(look, seconds = 60) {
  for (const untilMs = performance.now() + seconds * 1000; performance.now() < untilMs; await sleep(25)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`Still not so after ${seconds} s: ${look}`);
}

export async function connectTo(path) {
  const connection = await eventually(() => Deno.connect({ transport: "unix", path }).catch(() => null));
  const replies = readLines(connection.readable, 2 ** 20)[Symbol.asyncIterator]();
  const reply = async () => JSON.parse((await replies.next()).value);
  const send = async (line) => (await writeLine(connection, line), await reply());
  return { connection, reply, send, [Symbol.dispose]: () => connection[Symbol.dispose]() };
}

/** Starts it headless, with its settings, state and socket in `folder`. */
export async function startYagi(folder, args, env = {}, outputs = HEADLESS) {
  const child = new Deno.Command(Deno.execPath(), {
    args: [...YAGI_ARGS, ...args, ...outputs, "--control", `${folder}/control`],
    env: { CONFIGURATION_DIRECTORY: folder, STATE_DIRECTORY: folder, ...env },
    stdin: "null",
    stdout: "null",
    stderr: "piped",
  }).spawn();
  let logSoFar = "";
  const log = (async () => {
    for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) logSoFar += text;
    return logSoFar;
  })();
  const client = await connectTo(`${folder}/control`);
  const must = async (line) => {
    const reply = await client.send(line);
    if (!reply.ok) throw new Error(`${line}: ${reply.error}`);
    return reply;
  };
  const until = (holds) =>
    eventually(async () => {
      const status = await must("status");
      return holds(status) && status;
    }).catch(async (error) => {
      throw new Error(`${holds} never held: ${JSON.stringify(await must("status"))}`, { cause: error });
    });
  return {
    child,
    log,
    untilLogged: (pattern) => eventually(() => pattern.test(logSoFar)),
    send: client.send,
    must,
    until,
    async [Symbol.asyncDispose]() {
      client[Symbol.dispose]();
      await child[Symbol.asyncDispose]();
    },
  };
}

/** Sends a clip for ever, at its own pace, as a live server would. */
export async function broadcastOverHttp(clipPath, clipSeconds, port = 0) {
  const bytes = await Deno.readFile(clipPath);
  const stepBytes = Math.ceil(bytes.length / 188 / clipSeconds / 20) * 188;
  const stopped = new AbortController();
  async function* live() {
    const startMs = performance.now();
    for (
      let step = 0, at = 0;
      !stopped.signal.aborted;
      step++, at = at + stepBytes < bytes.length ? at + stepBytes : 0
    ) {
      yield bytes.subarray(at, at + stepBytes);
      await sleep(Math.max(0, startMs + step * 50 - performance.now()));
    }
  }
  const server = Deno.serve(
    { hostname: "127.0.0.1", port, onListen() {} },
    (request) =>
      request.url.endsWith("/dead")
        ? new Response(null, { status: 404 })
        : new Response(ReadableStream.from(live())),
  );
  return {
    url: `http://127.0.0.1:${server.addr.port}`,
    [Symbol.asyncDispose]: () => (stopped.abort(), server.shutdown()),
  };
}
