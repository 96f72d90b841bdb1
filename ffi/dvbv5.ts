import V from "./layouts/dvbv5_0.json" with { type: "json" };
import { checkErrno, Descriptor, Errno, silentLogFunction, systemError } from "./libc.ts";
import C from "./layouts/c_6.json" with { type: "json" };
import { lazy, openLibrary } from "./library.ts";
import { Struct } from "./memory.ts";

// Unless noted, the first argument is struct dvb_v5_fe_parms *.
const SYMBOLS = {
  // int adapter, int frontend, unsigned verbose, unsigned use_legacy_call, dvb_logfunc, int flags
  dvb_fe_open_flags: { parameters: ["i32", "i32", "u32", "u32", "pointer", "i32"], result: "pointer" },
  dvb_fe_close: { parameters: ["pointer"], result: "void" },
  dvb_set_sys: { parameters: ["pointer", "i32"], result: "i32" }, // fe_delivery_system_t
  dvb_fe_store_parm: { parameters: ["pointer", "u32", "u32"], result: "i32" }, // unsigned cmd, uint32_t value
  dvb_fe_set_parms: { parameters: ["pointer"], result: "i32" },
  dvb_fe_get_stats: { parameters: ["pointer"], result: "i32" },
  dvb_fe_retrieve_stats: { parameters: ["pointer", "u32", "buffer"], result: "i32" }, // unsigned cmd, uint32_t *
  // int dmxfd, int pid, dmx_pes_type_t, dmx_output_t, int buffersize
  dvb_set_pesfilter: { parameters: ["i32", "i32", "i32", "i32", "i32"], result: "i32" },
} as const;

const dvbv5 = lazy(() => openLibrary("libdvbv5.so.0", "libdvbv5-0", SYMBOLS));

/** A name from the kernel's DVB API, such as DTV_FREQUENCY or QAM_64. */
export type DvbConstant = Exclude<keyof typeof V, "dvb_v5_fe_parms">;

/** The PID that stands for all of them. */
const WHOLE_MULTIPLEX = 0x2000;

/** A frontend, open for tuning. */
export class Frontend implements Disposable {
  #parms: Deno.PointerValue;
  readonly path: string;

  /** @throws {SystemError} */
  constructor(adapter: number, frontend: number) {
    this.path = `/dev/dvb/adapter${adapter}/frontend${frontend}`;
    const flags = C.O_RDWR | C.O_NONBLOCK | C.O_CLOEXEC;
    this.#parms = dvbv5().dvb_fe_open_flags(adapter, frontend, 0, 0, silentLogFunction(), flags);
    if (this.#parms) return;
    // libdvbv5 only logs the cause, so ask the kernel again.
    Descriptor.open(this.path, "read-write")[Symbol.dispose]();
    throw systemError(`open ${this.path}`, Errno.ENODEV);
  }

  supports(system: DvbConstant): boolean {
    const at = V.dvb_v5_fe_parms;
    const parms = Struct.at(
      this.#parms,
      at.systems + 4 * Struct.at(this.#parms, at.systems).i32(at.num_systems),
    );
    return new Int32Array(parms.view.buffer, at.systems).includes(V[system]);
  }

  /** Starts tuning. libdvbv5 passes over the properties that `system` does not have. */
  tune(system: DvbConstant, properties: [DvbConstant, DvbConstant | number][]): void {
    const action = `tune ${this.path}`;
    checkErrno(action, () => dvbv5().dvb_set_sys(this.#parms, V[system]));
    for (const [name, value] of properties) {
      dvbv5().dvb_fe_store_parm(this.#parms, V[name], typeof value === "number" ? value : V[value]);
    }
    checkErrno(action, () => dvbv5().dvb_fe_set_parms(this.#parms));
  }

  hasLock(): boolean {
    const status = new Uint32Array(1);
    dvbv5().dvb_fe_get_stats(this.#parms);
    dvbv5().dvb_fe_retrieve_stats(this.#parms, V.DTV_STATUS, status);
    return (status[0] & V.FE_HAS_LOCK) !== 0;
  }

  [Symbol.dispose](): void {
    if (this.#parms) dvbv5().dvb_fe_close(this.#parms);
    this.#parms = null;
  }
}

/** A descriptor from which all of the adapter's packets can be read. */
export function openMultiplex(adapter: number, bufferBytes: number): Descriptor {
  using owned = new DisposableStack();
  const path = `/dev/dvb/adapter${adapter}/demux0`;
  const demux = owned.use(Descriptor.open(path, "read-write"));
  checkErrno(
    `start ${path}`,
    () =>
      dvbv5().dvb_set_pesfilter(
        demux.fd,
        WHOLE_MULTIPLEX,
        V.DMX_PES_OTHER,
        V.DMX_OUT_TSDEMUX_TAP,
        bufferBytes,
      ),
  );
  owned.move();
  return demux;
}
