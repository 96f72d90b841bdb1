// One set of layouts serves every system, so each system's own headers must give it.
import { THIS_ARCHITECTURE } from "../../tools/executable/architecture.ts";
import { measure } from "../../tools/layouts/measure.ts";
import { WANTED } from "../../tools/layouts/wanted.ts";
import { debianRoot, PROCESSORS } from "../../tools/matrix/debian_root.ts";
import { mustRun, ROOT } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { DEBIAN_SYSTEMS } from "./systems.ts";

/** No header of this machine's is within reach but the compiler's own. */
async function toolchainOf({ path, architecture }) {
  const { name } = PROCESSORS[architecture];
  const triplet = `${name}-linux-gnu`;
  const compiler = `${triplet}-gcc`;
  const own = (await mustRun(compiler, ["-print-file-name=include"])).stdout.trim();
  const folders = [own, `${path}/usr/include/${triplet}`, `${path}/usr/include`];
  return {
    compiler,
    flags: ["-static", "-nostdinc", ...folders.map((folder) => `-isystem${folder}`)],
    pkgConfigEnv: {
      PKG_CONFIG_SYSROOT_DIR: path,
      PKG_CONFIG_LIBDIR: `${path}/usr/lib/${triplet}/pkgconfig:${path}/usr/share/pkgconfig`,
    },
    emulator: architecture === THIS_ARCHITECTURE ? undefined : `qemu-${name}-static`,
  };
}

for (const system of DEBIAN_SYSTEMS) {
  test(`${system.name} has the committed layouts`, async (t) => {
    const toolchain = await toolchainOf(await debianRoot(system));
    for (const library of WANTED) {
      await t.test(library.name, async () => {
        const { major, layout } = await measure(library, toolchain);
        const committed = Deno.readTextFileSync(`${ROOT}/ffi/layouts/${library.name}_${major}.json`);
        assert.deepEqual(layout, JSON.parse(committed));
      });
    }
    await t.test("the compiler is the processor's own", async () => {
      const { layout } = await measure(
        { headers: ["limits.h"], major: "0", constants: "CHAR_MIN" },
        toolchain,
      );
      assert.equal(layout.CHAR_MIN, system.architecture === "arm64" ? 0 : -128);
    });
  });
}
