// libdvbv5's functions. Those that reach a driver may sleep, so they run on a thread of Deno's pool.
import V from "../layouts/dvbv5_0.json" with { type: "json" };
import { silentLogFunction } from "../libc.ts";
import { lazy, openLibrary } from "../library.ts";
import { readCString, Struct } from "../memory.ts";

const SYMBOLS = {
  dvb_dev_alloc: { parameters: [], result: "pointer" },
  // These take a struct dvb_device *.
  dvb_dev_free: { parameters: ["pointer"], result: "void" },
  dvb_dev_set_log: { parameters: ["pointer", "u32", "pointer"], result: "void" }, // verbose, dvb_logfunc
  // dvb_dev_change_t handler, void *user_priv
  dvb_dev_find: { parameters: ["pointer", "pointer", "pointer"], result: "i32", nonblocking: true },
  // const char *sysname, int flags
  dvb_dev_open: { parameters: ["pointer", "pointer", "i32"], result: "pointer", nonblocking: true },

  // These take a struct dvb_open_descriptor *.
  dvb_dev_get_fd: { parameters: ["pointer"], result: "i32" },
  dvb_dev_close: { parameters: ["pointer"], result: "void", nonblocking: true },
  // int pid, dmx_pes_type_t, dmx_output_t, int buffersize
  dvb_dev_dmx_set_pesfilter: {
    parameters: ["pointer", "i32", "i32", "i32", "i32"],
    result: "i32",
    nonblocking: true,
  },

  // These take a struct dvb_v5_fe_parms *.
  dvb_set_sys: { parameters: ["pointer", "i32"], result: "i32", nonblocking: true }, // fe_delivery_system_t
  dvb_add_parms_for_sys: { parameters: ["pointer", "i32"], result: "i32" }, // fe_delivery_system_t
  dvb_fe_store_parm: { parameters: ["pointer", "u32", "u32"], result: "i32" }, // cmd, value
  dvb_fe_retrieve_parm: { parameters: ["pointer", "u32", "buffer"], result: "i32" }, // cmd, uint32_t *value
  dvb_fe_set_parms: { parameters: ["pointer"], result: "i32", nonblocking: true },
  dvb_fe_get_parms: { parameters: ["pointer"], result: "i32", nonblocking: true },
  dvb_fe_get_stats: { parameters: ["pointer"], result: "i32", nonblocking: true },
  dvb_fe_retrieve_stats_layer: { parameters: ["pointer", "u32", "u32"], result: "pointer" }, // cmd, layer
  dvb_fe_sec_voltage: { parameters: ["pointer", "i32", "i32"], result: "i32", nonblocking: true }, // on, v18
  dvb_fe_sec_tone: { parameters: ["pointer", "i32"], result: "i32", nonblocking: true }, // fe_sec_tone_mode_t
  dvb_fe_lnb_high_voltage: { parameters: ["pointer", "i32"], result: "i32", nonblocking: true }, // on
  dvb_fe_diseqc_burst: { parameters: ["pointer", "i32"], result: "i32", nonblocking: true }, // mini_b
  // unsigned len, const unsigned char *
  dvb_fe_diseqc_cmd: { parameters: ["pointer", "u32", "buffer"], result: "i32", nonblocking: true },
} as const;

export const dvbv5 = lazy(() => openLibrary("libdvbv5.so.0", "libdvbv5-0", SYMBOLS));

/** A struct dvb_device, to be given to `dvb_dev_free`. Left to itself, it would log to standard output. */
export function allocateContext(): Struct {
  const context = Struct.at(dvbv5().dvb_dev_alloc(), V.dvb_device.sizeof);
  dvbv5().dvb_dev_set_log(context.pointer, 0, silentLogFunction());
  return context;
}

/** The path of every DVB device that sysfs has and that belongs to some hardware. It opens none. */
export async function findDevicePaths(): Promise<string[]> {
  const context = allocateContext();
  try {
    await dvbv5().dvb_dev_find(context.pointer, null, null);
    return context.array(
      V.dvb_device.devices,
      V.dvb_device.num_devices,
      V.dvb_dev_list.sizeof,
      (list, at) => readCString(list.pointerAt(at + V.dvb_dev_list.path)),
    );
  } finally {
    dvbv5().dvb_dev_free(context.pointer);
  }
}
