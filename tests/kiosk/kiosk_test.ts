import { makeClip } from "../support/clips.ts";
import { HEADLESS, run, scratchFolder, yagi, YAGI_ARGS } from "../support/programs.ts";
import { broadcastOverHttp, connectTo, eventually, sleep, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

const named = (name, seconds = 0.8) => ({ seconds, mux: `-metadata service_name=${name}` });
const isPlaying = (name) => ({ state, service }) => state === "play" && (!name || service?.name === name);

function playerOf({ child }) {
  const tasks = [...Deno.readDirSync(`/proc/${child.pid}/task`)];
  return Number(
    tasks.map(({ name }) => Deno.readTextFileSync(`/proc/${child.pid}/task/${name}/children`)).join(""),
  );
}

function isAlive(pid) {
  try {
    return !/\) Z /.test(Deno.readTextFileSync(`/proc/${pid}/stat`));
  } catch {
    return false;
  }
}

test("a folder loops in natural order, past a bad file, and is waited for", async () => {
  using folder = scratchFolder();
  await Deno.writeTextFile(`${folder.path}/yagi.toml`, `source = "${folder.path}/stick"`);
  await Deno.mkdir(`${folder.path}/away`);
  await makeClip(`${folder.path}/away/2.ts`, named("Two"));
  await makeClip(`${folder.path}/away/10.TS`, named("Ten"));
  await Deno.writeTextFile(`${folder.path}/away/3.ts`, "export {};\n".repeat(500));
  await Deno.writeTextFile(`${folder.path}/away/notes.txt`, "");
  await using kiosk = await startYagi(folder.path, ["--kiosk"]);
  await kiosk.until(({ screen }) => screen.notice === "This cannot be shown");
  await Deno.rename(`${folder.path}/away`, `${folder.path}/stick`);
  for (const name of ["Two", "Ten", "Two"]) await kiosk.until(isPlaying(name));
  await kiosk.must("quit");
  assert.equal((await kiosk.child.status).code, 0);
  const log = await kiosk.log;
  assert.deepEqual(log.match(/(?<=Playing )\w+/g).slice(0, 3), ["Two", "Ten", "Two"]);
  assert.match(log, /yagi: .*transport stream/);
});

test("it starts on the last channel, on the first if the state is damaged, and waits for the network", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.m2t`, { seconds: 4 });
  let server = await broadcastOverHttp(clip, 4);
  await server[Symbol.asyncDispose]();
  const list = ["One", "Two"].map((name) => `#EXTINF:-1,${name}\n${server.url}/${name}\n`);
  await Deno.writeTextFile(`${folder.path}/channels.conf`, `#EXTM3U\n${list.join("")}`);
  await Deno.writeTextFile(`${folder.path}/last-channel.json`, '{"version":1,"na\0\0\0');
  try {
    await using first = await startYagi(folder.path, ["--kiosk"]);
    await first.untilLogged(/^yagi: /m);
    server = await broadcastOverHttp(clip, 4, Number(new URL(server.url).port));
    assert.equal((await first.until(isPlaying())).channel.name, "One");
    await first.must("channel 2");
    await first.must("stop");
    // Nothing is to happen. After a fault the kiosk would try again within 300 ms.
    await sleep(800);
    assert.equal((await first.must("status")).state, "stop", "a viewer's stop is not a fault");
    first.child.kill("SIGTERM");
    assert.equal((await first.child.status).code, 0);
    assert.equal((await first.log).match(/^yagi: /gm).length, 1, "one line for all the attempts");

    await using second = await startYagi(folder.path, ["--kiosk"]);
    assert.equal((await second.until(isPlaying())).channel.name, "Two");
  } finally {
    await server[Symbol.asyncDispose]();
  }
});

test("it plays on with no display and no sound card to be had", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.m2t`);
  const outputs = ["--display", "kms", "--audio-device", "absent"];
  await using kiosk = await startYagi(folder.path, ["--kiosk", clip], {}, outputs);
  await kiosk.until(({ stats }) => stats.video.shown > 50);
});

test("the service manager is notified of readiness, status, the watchdog and the stop", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.m2t`, named("News", 5));
  const listen = `use IO::Socket::UNIX; $| = 1; ($name = shift) =~ s/^@/\\0/;
    $s = IO::Socket::UNIX->new(Type => SOCK_DGRAM, Local => $name) or die; print "listening\\n";
    while (defined $s->recv($_, 4096)) { print "$_\\n"; last if /STOPPING/ }`;
  for (const address of [`${folder.path}/notify`, `@yagi-test-${Deno.pid}`]) {
    await using manager = new Deno.Command("perl", { args: ["-e", listen, address], stdout: "piped" })
      .spawn();
    let received = "";
    const hearing = (async () => {
      for await (const text of manager.stdout.pipeThrough(new TextDecoderStream())) received += text;
    })();
    await eventually(() => received);
    const env = { NOTIFY_SOCKET: address, WATCHDOG_USEC: "200000" };
    await using kiosk = await startYagi(folder.path, ["--kiosk", clip], env);
    await eventually(() =>
      received.includes("STATUS=Playing News\n") && received.split("WATCHDOG=1\n").length > 3
    );
    kiosk.child.kill("SIGTERM");
    await hearing;
    assert.match(received, /^listening\nREADY=1\n[^]*\nSTOPPING=1\n$/);
    assert.equal((await kiosk.child.status).code, 0);
  }
});

test("a killed player is started again, and a killed supervisor leaves no player", async () => {
  using folder = scratchFolder();
  await using kiosk = await startYagi(folder.path, ["--kiosk", await makeClip(`${folder.path}/clip.m2t`)]);
  const first = playerOf(kiosk);
  Deno.kill(first, "SIGKILL");
  const second = await eventually(() => playerOf(kiosk) !== first && playerOf(kiosk));
  using client = await connectTo(`${folder.path}/control`);
  await eventually(async () => (await client.send("status")).state === "play");
  kiosk.child.kill("SIGKILL");
  await eventually(() => !isAlive(second));
  assert.match(await kiosk.log, /The player crashed \(SIGKILL\): starting it again/);
});

test("bad settings are waited out, with priorities for the journal", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.m2t`);
  await Deno.writeTextFile(`${folder.path}/yagi.toml`, "sauce = 1");
  const script = `exec 2>log; export JOURNAL_STREAM=$(stat -c %d:%i log)
    (until grep -q again log; do sleep 0.1; done; : >yagi.toml) & exec "$@"`;
  const args = [...YAGI_ARGS, "--kiosk", clip, ...HEADLESS, "--duration", "3", "--control", "none"];
  const env = { CONFIGURATION_DIRECTORY: folder.path, STATE_DIRECTORY: folder.path };
  const { code } = await run("sh", ["-c", script, "sh", Deno.execPath(), ...args], { cwd: folder.path, env });
  assert.equal(code, 0);
  assert.match(
    await Deno.readTextFile(`${folder.path}/log`),
    /^<4>yagi: .*sauce.*\n<3>The player failed[^]*\n<6>/,
  );
});

test("wrong usage ends the kiosk with status 2", async () => {
  for (const args of [["-"], ["--record", "x"], ["--display", "tv"]]) {
    assert.equal((await yagi(["--kiosk", ...args])).code, 2, String(args));
  }
});
