// The choices that the rig's cards cannot show: it has no device tree, and few mixer states fit in its time.
import { amlogicRoutes } from "../../pipeline/output/sound/amlogic_routes.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const [GLUE, ANALOG_GLUE] = [0x4a, 0x4b];

/** The best route on a board with three readers and three interfaces. `codecs` has each link's `sound-dai`. */
function bestRoute({ state = {}, codecs = [] }) {
  using folder = scratchFolder();
  const writeCells = (path, cells) => {
    Deno.mkdirSync(`${folder.path}/${path.replace(/[^/]*$/, "")}`, { recursive: true });
    Deno.writeFileSync(`${folder.path}/${path}`, Uint8Array.from(cells.flatMap((cell) => [0, 0, 0, cell])));
  };
  writeCells("sys/bus/platform/drivers/g12a-tohdmitx/ff642744.audio-controller/of_node/phandle", [GLUE]);
  codecs.forEach((cells, link) =>
    writeCells(`sys/class/sound/card0/device/of_node/dai-link-${link}/codec/sound-dai`, cells)
  );
  const controls = { "TOHDMITX I2S SRC": "I2S A", "TOHDMITX Switch": "off" };
  for (const letter of "ABC") {
    controls[`TDMOUT_${letter} SRC SEL`] = "IN 0";
    for (const sink of [1, 2, 3]) {
      controls[`FRDDR_${letter} SINK ${sink} SEL`] = "OUT 0";
      controls[`FRDDR_${letter} SRC ${sink} EN Switch`] = "off";
    }
  }
  Object.assign(controls, state);
  const openMixer = () => ({ read: (name) => controls[name] ?? null, [Symbol.dispose]() {} });
  const [{ device, missing }] = amlogicRoutes({ root: folder.path, openMixer }, 0, [0, 1, 2]);
  return { device, ...Object.fromEntries(missing.map(({ control, value }) => [control, value])) };
}

test("the device tree says which interface leads to HDMI", () => {
  assert.equal(bestRoute({})["TOHDMITX I2S SRC"], "I2S B");
  assert.deepEqual(bestRoute({ codecs: [[GLUE, 0], [ANALOG_GLUE, 1], [0x20]] }), {
    device: 0,
    "FRDDR_A SRC 1 EN Switch": "on",
    "TOHDMITX Switch": "on",
  });
});

test("a reader that feeds the jack is left to it", () => {
  assert.deepEqual(bestRoute({ state: { "FRDDR_A SINK 1 SEL": "OUT 2", "FRDDR_A SRC 1 EN Switch": "on" } }), {
    device: 1,
    "FRDDR_B SINK 1 SEL": "OUT 1",
    "FRDDR_B SRC 1 EN Switch": "on",
    "TDMOUT_B SRC SEL": "IN 1",
    "TOHDMITX I2S SRC": "I2S B",
    "TOHDMITX Switch": "on",
  });
});

test("a route that works is kept, on any interface and whatever else its reader feeds", () => {
  const state = {
    "FRDDR_B SRC 1 EN Switch": "on",
    "FRDDR_B SINK 3 SEL": "OUT 2",
    "FRDDR_B SRC 3 EN Switch": "on",
    "TDMOUT_C SRC SEL": "IN 1",
    "TOHDMITX I2S SRC": "I2S C",
    "TOHDMITX Switch": "on",
  };
  assert.deepEqual(bestRoute({ state }), { device: 1 });
});
