// The real server in this process, with commands that only note that they were run.
import { startHttpServer } from "../../appliance/app/serve/http_server.ts";
import { command, CommandRegistry } from "../../appliance/commands/registry.ts";
import { SCHEMAS } from "../../appliance/commands/schemas.ts";
import { Core } from "../../appliance/core/core.ts";
import { TokenStore } from "../../appliance/core/token_store.ts";
import { loadSettings } from "../../appliance/settings/load_settings.ts";
import { LIMITS } from "../../appliance/ui/http/limits.ts";
import { scratchFolder } from "../support/programs.ts";

const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

export async function startHarness({ limits = {}, settings = "", commands = [] } = {}) {
  await using owned = new AsyncDisposableStack();
  const folder = owned.use(scratchFolder()).path;
  Deno.writeTextFileSync(`${folder}/yagi.toml`, settings);
  Deno.writeTextFileSync(`${folder}/list.m3u`, "#EXTM3U\n#EXTINF:-1,One\nhttp://127.0.0.1:1/one.ts\n");
  const options = { config: `${folder}/yagi.toml`, channels: `${folder}/list.m3u`, "state-dir": folder };
  const core = owned.use(new Core(await loadSettings(options), { log() {} }));
  await core.start();
  const ran = [];
  const registry = new CommandRegistry([
    ...Object.keys(SCHEMAS).map((name) => command(name, "core", "", () => void ran.push(name))),
    ...commands,
  ]);
  const listeners = new Set();
  const events = {
    listen: (listener) => (listeners.add(listener), { [Symbol.dispose]: () => listeners.delete(listener) }),
  };
  const tokens = owned.use(await TokenStore.open(folder, () => {}));
  const services = { core, registry, hasViewer: true, events };
  const address = { host: "127.0.0.1", port: 0 };
  const server = owned.use(await startHttpServer(address, services, tokens, { ...LIMITS, ...limits }));
  const { port } = server;
  const [control, watch] = [await tokens.issue("control"), await tokens.issue("watch")];

  /** Sends exactly these lines, which `fetch` would not. */
  async function connect(text = "") {
    const connection = await Deno.connect({ hostname: "127.0.0.1", port });
    const bytes = encoder.encode(text);
    for (let at = 0; at < bytes.length;) at += await connection.write(bytes.subarray(at));
    let received = "";
    /** All that has come when `pattern` matches, or when the server has hung up. */
    async function read(pattern) {
      for (const buffer = new Uint8Array(65_536); !pattern?.test(received);) {
        const count = await connection.read(buffer).catch(() => null);
        if (count === null) break;
        received += decoder.decode(buffer.subarray(0, count));
      }
      return received;
    }
    return { connection, read, [Symbol.dispose]: () => connection[Symbol.dispose]() };
  }

  function requestText(line, headers = {}, body = "") {
    const all = { host: `127.0.0.1:${port}`, "content-length": encoder.encode(body).length, ...headers };
    const lines = Object.entries(all).filter(([, value]) => value !== null).map((pair) => pair.join(": "));
    return `${line} HTTP/1.1\r\n${lines.join("\r\n")}\r\n\r\n${body}`;
  }

  /** `line` is a method and a path. The body of an event stream is not waited for. */
  async function ask(line, headers = {}, body = "") {
    using client = await connect(requestText(line, { connection: "close", ...headers }, body));
    const text = await client.read(/text\/event-stream[^]*\r\n\r\n/);
    return {
      text,
      status: Number(text.split(" ")[1]),
      code: /"code":"([\w-]+)"/.exec(text)?.[1],
      header: (name) => new RegExp(`^${name}: (.*)`, "im").exec(text)?.[1],
    };
  }

  const kept = owned.move();
  return {
    ...{ core, folder, port, tokens, control, watch, ran, listeners, connect, requestText, ask },
    url: `http://127.0.0.1:${port}`,
    post: (name, args = {}) =>
      ask(`POST /api/${name}`, { ...bearer(control), ...JSON_TYPE }, JSON.stringify(args)),
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}

export const bearer = (token) => ({ authorization: `Bearer ${token}` });
export const JSON_TYPE = { "content-type": "application/json" };
