import { Device } from "../device.ts";
import { SystemError } from "../errors.ts";
import C from "../layouts/c_6.json" with { type: "json" };
import V from "../layouts/dvbv5_0.json" with { type: "json" };
import { checkErrno, Descriptor, Errno, systemError } from "../libc.ts";
import { lazy, openLibrary } from "../library.ts";
import { addressOf, cString, Struct } from "../memory.ts";
import { allocateContext, dvbv5 } from "./libdvbv5.ts";

const SYMBOLS = {
  access: { parameters: ["buffer", "i32"], result: "i32" }, // const char *path, int mode
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" }, // int fd, int cmd, int arg
  free: { parameters: ["pointer"], result: "void" },
  ioctl: { parameters: ["i32", "usize", "buffer"], result: "i32" }, // int fd, unsigned long request, void *
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));

/** A call that failed as quickly as this is repeated on the caller's thread, to learn its errno. */
export const QUICK_FAILURE_MS = 250;

export type Access = "read" | "read-write";

/**
 * A struct dvb_dev_list for one device, followed by its path. A context serves one frontend only, and this spares
 * each from searching sysfs again.
 */
function listEntry(path: string, type: number): Struct {
  const at = V.dvb_dev_list;
  const name = cString(path);
  const entry = Struct.zeroed(at.sizeof + name.length);
  new Uint8Array(entry.view.buffer).set(name, at.sizeof);
  for (const member of [at.path, at.sysname, at.bus_addr]) {
    entry.setI64(member, addressOf(entry.addressOf(at.sizeof)));
  }
  entry.setI32(at.dvb_type, type);
  return entry;
}

function parmsOf(context: Struct): Struct {
  return Struct.at(context.pointerAt(V.dvb_device.fe_parms), V.PARMS_sat_number);
}

function freeContext(context: Struct): void {
  // The list is not the library's to free.
  context.setI64(V.dvb_device.devices, 0);
  context.setI32(V.dvb_device.num_devices, 0);
  dvbv5().dvb_dev_free(context.pointer);
}

/** @throws {SystemError} always, with the reason why `path` did not open. */
function throwOpenError(path: string, access: Access, tookMs: number): never {
  const mode = access === "read" ? V.R_OK : V.R_OK | V.W_OK;
  checkErrno(`open ${path}`, () => libc().access(cString(path), mode));
  if (tookMs < QUICK_FAILURE_MS) Descriptor.open(path, access)[Symbol.dispose]();
  // The kernel has waited for another frontend of the adapter, or the other user has just left.
  throw systemError(`open ${path}`, Errno.EBUSY);
}

/** A node of /dev/dvb that libdvbv5 has opened. Reading it never blocks. */
export class DvbDevice extends Device {
  /** The start of the struct dvb_v5_fe_parms, which means something only for a frontend. */
  readonly parms: Struct;

  private constructor(
    path: string,
    /** The struct dvb_open_descriptor. */
    readonly handle: Deno.PointerObject,
    /** The context points to the entry. */
    private readonly memory: { context: Struct; entry: Struct },
  ) {
    super(path, dvbv5().dvb_dev_get_fd(handle));
    this.parms = parmsOf(memory.context);
    // The library makes frontends blocking.
    libc().fcntl(this.fd, V.F_SETFL, C.O_NONBLOCK);
  }

  /** @throws {SystemError} */
  static async openNode(path: string, type: "FRONTEND" | "DEMUX", access: Access): Promise<DvbDevice> {
    const context = allocateContext();
    const entry = listEntry(path, V[`DVB_DEVICE_${type}`]);
    context.setI64(V.dvb_device.devices, addressOf(entry.pointer));
    context.setI32(V.dvb_device.num_devices, 1);
    const flags = (access === "read" ? C.O_RDONLY : C.O_RDWR) | C.O_NONBLOCK | C.O_CLOEXEC;
    const startMs = performance.now();
    const handle = await dvbv5().dvb_dev_open(
      context.pointer,
      entry.pointerAt(V.dvb_dev_list.sysname),
      flags,
    );
    if (handle) return new DvbDevice(path, handle, { context, entry });

    // After a late failure the library keeps the descriptor that it has closed, and would close it again.
    libc().free(context.pointerAt(V.dvb_device.fe_parms));
    context.setI64(V.dvb_device.fe_parms, 0);
    freeContext(context);
    throwOpenError(path, access, performance.now() - startMs);
  }

  /** 0 if it works. It blocks the thread, so it is only for a call that has just failed quickly. */
  errnoOf(request: number, argument: Struct): number {
    try {
      checkErrno(this.path, () => libc().ioctl(this.fd, BigInt(request), argument.view));
      return 0;
    } catch (error) {
      if (error instanceof SystemError) return error.errno;
      throw error;
    }
  }

  protected override async closeDescriptor(): Promise<void> {
    // Or the library would cut the LNB's power, which dvb-core's own settings decide.
    this.parms.setI32(V.PARMS_current_sys, V.SYS_UNDEFINED);
    await dvbv5().dvb_dev_close(this.handle);
    freeContext(this.memory.context);
  }
}
