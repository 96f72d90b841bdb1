// Runs in the box: gives the display thread's stage hardware frames, and prints what happened as JSON.
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { DisplayStage } from "../../pipeline/output/display_stage.ts";
import { STATES } from "../../pipeline/playback/state_machine.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { LAYOUTS, UdmabufFrame } from "./udmabuf_frames.ts";

const PICTURE_US = 20_000;
const shared = SharedState.create();
Object.assign(shared.main, { outputsWanted: 1, stateIndex: STATES.indexOf("play") });
const notices = [];
using stage = new DisplayStage(shared, { display: "kms" }, ({ message }) => notices.push(message));
const queued = Array.from({ length: shared.pictures.capacity }, () => new Frame());
let number = 0;

/** As a decoder does, it overwrites a buffer as soon as it is free. */
function show(pool, pictures) {
  const { main, display, clock, events } = shared;
  clock.set((number - 2) * PICTURE_US, monotonicUs(), 1);
  main.clockEpoch++;
  for (const last = number + pictures - 1; display.shownUs !== last * PICTURE_US;) {
    for (
      let free;
      number <= last && shared.pictures.hasRoom() && (free = pool.find(({ isFree }) => isFree));
    ) {
      free.draw(number);
      const frame = queued[shared.pictures.writeSlot];
      frame.referTo(free.frame);
      shared.pictures.pushPicture(frame.address, number++ * PICTURE_US, PICTURE_US, 0);
    }
    const sleepMs = stage.step();
    if (sleepMs > 0) events.display.wait(events.display.count, Math.min(sleepMs, 20));
  }
}

let pool = [];
function replacePool(count, width, height, layout, pictures) {
  const old = pool;
  pool = Array.from({ length: count }, () => new UdmabufFrame(width, height, layout));
  show(pool, pictures);
  for (const frame of old) frame[Symbol.dispose]();
}

function resources() {
  const debug = (path) => Deno.readTextFileSync(`/sys/kernel/debug/${path}`);
  return {
    framebuffers: debug("dri/0/framebuffer").match(/^framebuffer\[/gm).length,
    // A GEM handle that is left open keeps its dma-buf on this list.
    dmaBufs: Number(/Total (\d+) objects/.exec(debug("dma_buf/bufinfo"))[1]),
    descriptors: [...Deno.readDirSync("/proc/self/fd")].length,
  };
}

const results = {};
const layouts = Object.values(LAYOUTS).slice(0, 3);
for (let change = 1; change <= 201; change++) {
  replacePool(4, 320 + 2 * change, 180 + 4 * (change % 7), layouts[change % 3], 4);
  if (change === 21 || change === 201) results[`after ${change}`] = resources();
}

for (const [name, layout] of Object.entries(LAYOUTS)) {
  shared.display.primeRefused = 0;
  replacePool(12, 640, 360, layout, 25);
  const witness = new Deno.Command("witness", { args: ["1.5"], stdout: "piped" }).spawn();
  show(pool, 125);
  const seen = JSON.parse(new TextDecoder().decode((await witness.output()).stdout));
  results[name] = { seen, notice: notices.at(-1), refused: shared.display.primeRefused, ...resources() };
}
console.log(JSON.stringify(results));
