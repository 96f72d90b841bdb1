import V from "../layouts/dvbv5_0.json" with { type: "json" };
import { systemError } from "../libc.ts";
import { DvbDevice } from "./device.ts";
import { dvbv5 } from "./libdvbv5.ts";

/** The PID that stands for all of them. */
export const WHOLE_MULTIPLEX = 0x2000;

/**
 * Opens a demux device so that the packets of `pid` can be read from it.
 *
 * @throws {SystemError}
 */
export async function openDemux(path: string, pid: number, bufferBytes: number): Promise<DvbDevice> {
  await using owned = new AsyncDisposableStack();
  const demux = owned.use(await DvbDevice.openNode(path, "DEMUX", "read-write"));
  const result = await dvbv5()
    .dvb_dev_dmx_set_pesfilter(demux.handle, pid, V.DMX_PES_OTHER, V.DMX_OUT_TSDEMUX_TAP, bufferBytes);
  if (result < 0) throw systemError(`set a filter on ${path}`, -result);
  owned.move();
  return demux;
}
