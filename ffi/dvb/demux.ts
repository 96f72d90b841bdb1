import V from "../layouts/dvbv5_0.json" with { type: "json" };
import { Errno, systemError } from "../libc.ts";
import { lazy, openLibrary } from "../library.ts";
import { Device } from "./device.ts";

const SYMBOLS = {
  // int dmxfd, int pid, dmx_pes_type_t, dmx_output_t, int buffersize
  dvb_set_pesfilter: { parameters: ["i32", "i32", "i32", "i32", "i32"], result: "i32", nonblocking: true },
} as const;

const dvbv5 = lazy(() => openLibrary("libdvbv5.so.0", "libdvbv5-0", SYMBOLS));

/** The PID that stands for all of them. */
const WHOLE_MULTIPLEX = 0x2000;

/**
 * Opens a demux device so that all of its packets can be read from it.
 *
 * @throws {SystemError}
 */
export async function openMultiplex(path: string, bufferBytes: number): Promise<Device> {
  await using owned = new AsyncDisposableStack();
  const demux = owned.use(await Device.open(path, "read-write"));
  const started = await demux.call((fd) =>
    dvbv5().dvb_set_pesfilter(fd, WHOLE_MULTIPLEX, V.DMX_PES_OTHER, V.DMX_OUT_TSDEMUX_TAP, bufferBytes)
  );
  if (!started) throw systemError(`take the whole multiplex from ${path}`, Errno.EINVAL);
  owned.move();
  return demux;
}
