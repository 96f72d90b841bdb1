// `yagi serve`, `yagi pair` and the television's side of pairing, as a user runs them.
import { startDesktop } from "../output/x_desktop.ts";
import { mustRun, ROOT, run, scratchFolder, yagi, YAGI_ARGS } from "../support/programs.ts";
import { eventually, startYagi } from "../support/running.ts";
import { startServer } from "../support/server.ts";
import { assert, test } from "../support/test.ts";
import { bearer } from "./harness.ts";

const DEMO = `${ROOT}/appliance/app/demo/demo.m2t`;

async function statusOf(url, token) {
  const response = await fetch(url, { headers: token && bearer(token) });
  await response.body.cancel();
  return response.status;
}

async function readCode(folder, image) {
  Deno.writeFileSync(`${folder}/code.pnm`, image);
  return (await run("zbarimg", ["-q", "--raw", "--nodbus", `${folder}/code.pnm`])).stdout.trim();
}

/** The block characters in a terminal's text, as a picture. */
function pictureOf(text) {
  const lines = text.split("\n").flatMap((line) => /[ ▀▄█]{30,}/.exec(line) ?? []);
  const rows = lines.flatMap((line) =>
    ["▀█", "▄█"].map((dark) => [...line].map((cell) => +dark.includes(cell)))
  );
  const bits = rows.map((row) => `${row.map((bit) => `${bit} `.repeat(4)).join("")}\n`.repeat(4)).join("");
  return new TextEncoder().encode(`P1\n${rows[0].length * 4} ${rows.length * 4}\n${bits}`);
}

test("serve works from nothing with no media library, keeps its tokens, and logs none", async () => {
  using folder = scratchFolder();
  const pair = (...args) => yagi(["pair", "--control", `${folder.path}/control`, ...args]);
  await using first = await startServer({ folder: folder.path });
  const { ok, viewer } = await (await fetch(`${first.url}/api/status`, { headers: first.headers })).json();
  assert.deepEqual([ok, viewer], [true, false]);
  assert.equal((await first.api("pause")).code, "no-viewer");
  assert.equal((await first.send("channel 1")).code, "no-viewer");

  const urls = JSON.parse((await pair("Kitchen", "--json")).stdout);
  assert.deepEqual(Object.keys(urls), ["web", "playlist", "xmltv", "hdhomerun", "token"]);
  for (const url of [urls.web, urls.playlist, urls.xmltv, `${urls.hdhomerun}/discover.json`]) {
    assert.equal(await statusOf(url), 200, url);
  }
  const maps = Deno.readTextFileSync(`/proc/${first.child.pid}/maps`);
  assert.match(maps, /libc\.so/);
  assert.doesNotMatch(maps, /lib(av|sw|drm|asound|SDL|va\b|pango|cairo|X11|wayland)/);

  const list = JSON.parse((await pair("--list", "--json")).stdout).filter(({ name }) => name === "Kitchen");
  assert.deepEqual(list.map(({ role }) => role), ["control", "watch"]);
  assert.equal((await pair("--revoke", String(list[0].id))).code, 0);
  assert.equal((await first.send(`revoke ${list[0].id}`)).code, "unknown-token");
  const report = JSON.stringify(await first.api("doctor"));
  first.child.kill("SIGTERM");
  assert.equal((await first.child.status).code, 0);

  await using second = await startServer({ folder: folder.path });
  assert.equal(await statusOf(`${second.url}/api/status`, first.token), 200);
  assert.equal(await statusOf(`${second.url}/api/status`, urls.token), 401);
  assert.equal(await statusOf(second.url + new URL(urls.playlist).pathname), 200);
  const before = (await second.api("tokens")).tokens.length;
  const phone = await second.api("pair", { name: "Phone" });
  assert.equal(await statusOf(phone.playlist), 200);
  const { tokens } = await second.api("tokens");
  await second.api("revoke", { id: tokens.at(-1).id });
  assert.deepEqual([tokens.length - before, await statusOf(phone.playlist), await statusOf(phone.web)], [
    1,
    401,
    401,
  ]);
  const { id } = (await second.api("tokens")).tokens.find(({ current }) => current);
  assert.deepEqual(await second.api("revoke", { id }), { ok: true, revoked: id });
  assert.equal((await second.api("status")).code, "unauthorized");
  for (const secret of [first.token, urls.token, urls.hdhomerun.slice(-32)]) {
    assert.ok(!(report + await first.log).includes(secret));
    assert.equal((await run("grep", ["-rlF", "-D", "skip", secret, folder.path])).code, 1);
  }
});

test("by default serve tells systemd, and shows a terminal the code of its LAN address", async () => {
  using folder = scratchFolder();
  const manager =
    `use IO::Socket::UNIX; $s = IO::Socket::UNIX->new(Type => SOCK_DGRAM, Local => shift) or die;
    while (defined $s->recv($_, 4096)) { print "$_\\n"; last if /STOPPING/ }`;
  const args = ["-e", manager, `${folder.path}/notify`];
  await using listener = new Deno.Command("perl", { args, stdout: "piped" }).spawn();
  const notices = new Response(listener.stdout).text();
  await eventually(() => Deno.stat(`${folder.path}/notify`).catch(() => null));
  const script = "ip link set lo up && ip address add 192.168.7.2/24 dev lo && " +
    `script -qec "${Deno.execPath()} ${YAGI_ARGS.join(" ")} serve --control none --duration 0.1" /dev/null`;
  const env = {
    CONFIGURATION_DIRECTORY: folder.path,
    STATE_DIRECTORY: folder.path,
    NOTIFY_SOCKET: `${folder.path}/notify`,
  };
  const { stdout } = await mustRun("unshare", ["-rn", "sh", "-c", script], { env });
  const url = await readCode(folder.path, pictureOf(stdout));
  assert.match(url, /^http:\/\/192\.168\.7\.2:9244\/pair\/\w{32}$/);
  assert.equal((await run("grep", ["-rlF", "-D", "skip", url.slice(-32), folder.path])).code, 1);
  assert.equal(await notices, "READY=1\nSTATUS=Serving on http://192.168.7.2:9244\nSTOPPING=1\n");
});

test("a port in use does not stop the television, whose menu then shows a code that pairs", async () => {
  await using desktop = await startDesktop();
  const { folder, env } = desktop;
  using squatter = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const address = `127.0.0.1:${squatter.addr.port}`;
  const outputs = ["--display", "window", "--audio-device", "none"];
  await using tv = await startYagi(folder, ["--kiosk", DEMO, "--listen", address], env, outputs);
  await tv.untilLogged(/another program uses that port/);
  await tv.until(({ state }) => state === "play");
  await tv.must("pause");
  assert.equal((await tv.send("pair")).code, "not-listening");

  squatter.close();
  for (const key of "menu up ok up ok".split(" ")) await tv.must(`key ${key}`);
  await tv.until(({ screen }) => screen.page === "Phone and network" && screen.selected === "Off");
  assert.equal((await tv.must("key ok")).screen.selected, "On");
  const url = await eventually(async () => {
    const shot = await desktop.screenshot(await desktop.xdotool("getactivewindow"));
    return shot && await readCode(folder, shot.ppm);
  });
  assert.deepEqual((await tv.must("tokens")).tokens, []);
  assert.ok(!JSON.stringify(await tv.must("status")).includes(url.slice(-32)));
  const paired = await fetch(url);
  await paired.body.cancel();
  const headers = { cookie: paired.headers.get("set-cookie").split(";")[0] };
  assert.equal(
    (await (await fetch(`http://${address}/api/status`, { headers })).json()).screen.selected,
    "On",
  );
  assert.equal((await tv.must("tokens")).tokens.length, 1);

  await tv.must("key ok");
  await assert.rejects(fetch(url));
  assert.deepEqual(JSON.parse(Deno.readTextFileSync(`${folder}/settings.json`)).choices.server.value, false);
});

test("keys and text from the network cannot make the screen read a file, or end Yagi", async () => {
  using folder = scratchFolder();
  const list = `${folder.path}/private.txt`;
  Deno.writeTextFileSync(list, "#EXTM3U\n#EXTINF:-1,Private\nhttp://127.0.0.1:1/private.ts\n");
  await using tv = await startServer({ folder: folder.path, television: true, args: [DEMO] });
  await tv.until(({ state }) => state === "play");
  await tv.api("pause");
  const openAddressPage = async () => {
    let { screen } = await tv.api("show", { page: "sources" });
    while (screen.selected !== "Type a playlist's address") {
      ({ screen } = await tv.api("key", { key: "down" }));
    }
    await tv.api("key", { key: "ok" });
  };
  const lists = async () => (await tv.must("playlists")).lists.filter(({ origin }) => origin === "added");
  await openAddressPage();
  await tv.api("type", { text: list });
  for (const pressOk of [() => tv.api("key", { key: "ok" }), () => tv.must("key ok")]) {
    await pressOk();
    await tv.until(({ screen }) => /not allowed over the network/.test(screen.notice));
  }
  assert.equal((await tv.api("channel", { channel: list })).code, "unknown-channel");
  assert.deepEqual(await lists(), []);

  // Someone at the box may.
  for (const line of ["key back", "key ok", `type ${list}`, "key ok"]) await tv.must(line);
  await eventually(async () => (await lists()).length === 1);
  await tv.api("key", { key: "power" });
  assert.equal((await tv.api("status")).state, "stop");
});

test("a television does not listen unless it has been told to, and remembers that", async () => {
  using folder = scratchFolder();
  const script = `ip link set lo up; y() { ${Deno.execPath()} ${YAGI_ARGS.join(" ")} "$@"; }
    watch="${DEMO} --display none --audio-device none --duration 0.1"
    y $watch; echo AGAIN >&2; echo '{"version":1,"choices":{"server":{"value":true}}}' > $STATE_DIRECTORY/settings.json; y $watch`;
  const env = { CONFIGURATION_DIRECTORY: folder.path, STATE_DIRECTORY: folder.path };
  const [before, after] = (await mustRun("unshare", ["-rn", "sh", "-c", script], { env })).stderr.split(
    "AGAIN",
  );
  assert.doesNotMatch(before, /Serving/);
  assert.match(after, /Serving on http:\/\/127.0.0.1:9244/);
});

test("a playlist that the network has added cannot name a file either", async () => {
  using folder = scratchFolder();
  const guide = `${folder.path}/private.xml`;
  Deno.writeTextFileSync(guide, "<tv></tv>");
  const addresses = [DEMO, `file://${DEMO}`, `${"../".repeat(9)}${DEMO}`];
  await using provider = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    if (url.endsWith("/moved")) return Response.redirect(`file://${DEMO}`);
    if (!url.endsWith("/list.m3u")) return new Response(null, { status: 404 });
    const entries = [new URL("/moved", url), ...addresses].map((each, at) => `#EXTINF:-1,C${at}\n${each}\n`);
    return new Response(`#EXTM3U url-tvg="${guide},file://${guide}"\n${entries.join("")}`);
  });
  await using tv = await startServer({ folder: folder.path, television: true, args: [DEMO] });
  await tv.until(({ state }) => state === "play");
  await tv.api("stop");
  const location = `http://127.0.0.1:${provider.addr.port}/list.m3u`;
  assert.equal((await tv.api("playlist", { action: "add", location })).ok, true);
  for (let at = 0; at <= addresses.length; at++) {
    assert.equal((await tv.api("channel", { channel: `C${at}` })).ok, false, `C${at}`);
  }
  assert.doesNotMatch(JSON.stringify((await tv.api("playlists")).guides), /"(\/|file:)[^"]*private/);
});
