// nginx on loopback, serving a folder.
import { NGINX } from "./peers.ts";
import { eventually } from "./running.ts";

/** `server` has further directives. The log has a line for each request: its connection, status and address. */
export function nginxConfig(folder, port, server = "") {
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  return `daemon off; master_process off; user root root; pid ${folder}/nginx.pid; error_log ${folder}/nginx.errors; events {}
    http {
      ${temporary.map((kind) => `${kind}_temp_path ${folder}/nginx.tmp;`).join(" ")}
      log_format brief '$connection $status $request_uri'; access_log ${folder}/nginx.log brief;
      types { application/vnd.apple.mpegurl m3u8; video/mp2t ts; }
      server { listen 127.0.0.1:${port}; root ${folder}; ${server} }
    }`;
}

export async function startNginx(folder, server) {
  const probe = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const { port } = probe.addr;
  probe.close();
  await Deno.writeTextFile(`${folder}/nginx.conf`, nginxConfig(folder, port, server));
  const child = new Deno.Command(NGINX, { args: ["-e", "stderr", "-c", `${folder}/nginx.conf`] }).spawn();
  // It writes this file once it listens.
  await eventually(() => Deno.stat(`${folder}/nginx.pid`).catch(() => null));
  return {
    port,
    url: `http://127.0.0.1:${port}`,
    requests: () =>
      Deno.readTextFileSync(`${folder}/nginx.log`).split("\n").filter(Boolean).map((line) => {
        const [connection, status, path] = line.split(" ");
        return { connection, status: Number(status), path };
      }),
    async [Symbol.asyncDispose]() {
      child.kill("SIGKILL");
      await child.status;
    },
  };
}
