// Pulses through the kernel's rc-loopback and its decoders.
import { inBox } from "../support/box.ts";
import { ROOT, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const KEY_TABLE = `
[[protocols]]
name = "nec"
protocol = "nec"
[protocols.scancodes]
0x0401 = "KEY_OK"
0x0402 = "KEY_VOLUMEUP"
0x0403 = "KEY_CHANNELUP"
[[protocols]]
name = "mce"
protocol = "rc6"
variant = "rc6_mce"
[protocols.scancodes]
0x800f0426 = "KEY_EPG"
0x800f0401 = "KEY_NUMERIC_1"
`;

// "hold" is an NEC remote: the code once, then a short repeat burst every 108 ms. ir-ctl cannot keep that pace.
const SCRIPT = String.raw`set -e
  part() { sleep 0.6; echo "#$1" >>keys; }
  hold() { perl -MTime::HiRes=time,sleep -e 'open L, ">", "/dev/lirc0" or die; ($key, $repeats) = @ARGV; $start = time;
    syswrite L, pack "L*", 9000, 4500, (map { (563, $_ ? 1688 : 563) } split //, unpack "b*", pack "C4", 4, 251, $key, 255 - $key), 563;
    for (1 .. $repeats) { $left = $start + 0.108 * $_ - time; sleep $left if $left > 0; syswrite L, pack "L*", 9000, 2250, 563 }' $1 $2; }
  ${Deno.execPath()} run -A --no-check ${ROOT}/tests/remote/listener.ts /dev/null >>keys & listener=$!
  until grep -qs listening keys; do kill -0 $listener; sleep 0.1; done
  modprobe rc-loopback
  for _ in $(seq 100); do ls -l /proc/$listener/fd | grep -q /dev/input/event && break; sleep 0.1; done
  part empty; ir-keytable -c -p nec >&2; ir-ctl -S nec:0x0401
  part loaded; ir-keytable -c -w table.toml >&2; ir-ctl -S nec:0x0401
  part rc6; ir-ctl -S rc6_mce:0x800f0426
  part held_ok; hold 1 10
  part tap; hold 3 3
  part volume; hold 2 28
  part end; kill $listener; wait $listener`;

test("an infrared remote whose key table is loaded late, with its own repeats", async () => {
  using folder = scratchFolder();
  Deno.writeTextFileSync(`${folder.path}/table.toml`, KEY_TABLE);
  const { code, stderr } = await inBox(folder.path, SCRIPT, { seconds: 60 });
  assert.equal(code, 0, stderr);
  const { volume, ...heard } = Object.fromEntries(
    Deno.readTextFileSync(`${folder.path}/keys`).split("#").slice(1).map((part) => part.trim().split("\n"))
      .map(([name, ...keys]) => [name, keys.join(" ")]),
  );
  assert.deepEqual(heard, {
    empty: "",
    loaded: "ok",
    rc6: "guide",
    held_ok: "ok",
    tap: "channelup",
    end: "",
  });
  // Three seconds, of which the first half second is the kernel's delay, at seven a second.
  assert.match(volume, /^volumeup( volumeup\*){15,20}$/);
});
