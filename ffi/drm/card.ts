// A KMS device and its objects, read into plain values.
import D from "../layouts/drm_2.json" with { type: "json" };
import { checkErrno, Descriptor, Errno, systemError } from "../libc.ts";
import { readCString, Struct } from "../memory.ts";
import { libdrm } from "./libdrm.ts";

export interface Mode {
  width: number;
  height: number;
  refreshHz: number;
  interlaced: boolean;
  preferred: boolean;
  /** The `drmModeModeInfo`. */
  bytes: Uint8Array<ArrayBuffer>;
}

export interface Property {
  id: number;
  /** As it was when the object was read. */
  value: bigint;
  choices: Map<string, bigint>;
  /** Of an unsigned range, both ends included. */
  range?: { min: bigint; max: bigint };
  changeable: boolean;
}

export interface KmsObject {
  id: number;
  properties: Map<string, Property>;
}

/** A connector's link state, and the display that is attached to it. */
export interface Link {
  connected: boolean;
  /** The mode must be set again before there is a picture. */
  failed: boolean;
  /** Empty if the display gives none. */
  edid: Uint8Array;
}

export interface Connector extends KmsObject, Link {
  /** As the kernel has it: "HDMI-A-1". */
  name: string;
  modes: Mode[];
  /** One bit for each entry of `Card.crtcs()`. */
  crtcMask: number;
}

export interface Crtc extends KmsObject {
  mode: Mode | null;
}

export interface Plane extends KmsObject {
  type: "primary" | "overlay" | "cursor";
  fourccs: number[];
  crtcMask: number;
}

function readMode(struct: Struct, offset: number): Mode {
  const at = D.drmModeModeInfo;
  const interlaced = (struct.u32(offset + at.flags) & D.DRM_MODE_FLAG_INTERLACE) !== 0;
  const pixelsPerFrame = struct.u16(offset + at.htotal) * struct.u16(offset + at.vtotal);
  return {
    width: struct.u16(offset + at.hdisplay),
    height: struct.u16(offset + at.vdisplay),
    refreshHz: struct.u32(offset + at.clock) * 1000 / pixelsPerFrame * (interlaced ? 2 : 1),
    interlaced,
    preferred: (struct.u32(offset + at.type) & D.DRM_MODE_TYPE_PREFERRED) !== 0,
    bytes: struct.copyBytes(offset, at.sizeof),
  };
}

/** Reads a struct that libdrm allocated, and frees it. */
function consume<T>(
  pointer: Deno.PointerValue,
  layout: { sizeof: number },
  free: (pointer: Deno.PointerValue) => void,
  read: (struct: Struct) => T,
): T {
  if (!pointer) throw systemError("read the display's state", Errno.ENODEV);
  try {
    return read(Struct.at(pointer, layout.sizeof));
  } finally {
    free(pointer);
  }
}

export class Card implements Disposable {
  readonly #descriptor: Descriptor;
  /** False too for devices that only render. */
  readonly atomic: boolean;

  /** @throws {SystemError} */
  constructor(readonly path: string) {
    const lib = libdrm();
    this.#descriptor = Descriptor.open(path, "read-write");
    this.atomic = lib.drmSetClientCap(this.fd, BigInt(D.DRM_CLIENT_CAP_ATOMIC), 1n) === 0;
  }

  get fd(): number {
    return this.#descriptor.fd;
  }

  /** The kernel driver's name, such as "i915". */
  get driver(): string {
    const { drmGetVersion, drmFreeVersion } = libdrm();
    return consume(
      drmGetVersion(this.fd),
      D.drmVersion,
      drmFreeVersion,
      (version) => readCString(version.pointerAt(D.drmVersion.name)),
    );
  }

  /** @throws {SystemError} if another program is DRM master. */
  becomeMaster(): void {
    if (!libdrm().drmIsMaster(this.fd)) checkErrno(`take ${this.path}`, () => libdrm().drmSetMaster(this.fd));
  }

  #resourceIds(at: number, countAt: number): number[] {
    const { drmModeGetResources, drmModeFreeResources } = libdrm();
    return consume(
      drmModeGetResources(this.fd),
      D.drmModeRes,
      drmModeFreeResources,
      (all) => all.u32Array(at, countAt),
    );
  }

  connectors(): Connector[] {
    const lib = libdrm();
    const at = D.drmModeConnector;
    return this.#resourceIds(D.drmModeRes.connectors, D.drmModeRes.count_connectors).map((id) =>
      consume(lib.drmModeGetConnector(this.fd, id), at, lib.drmModeFreeConnector, (connector) => {
        const object = this.#object(id, D.DRM_MODE_OBJECT_CONNECTOR);
        const type = readCString(lib.drmModeGetConnectorTypeName(connector.u32(at.connector_type)));
        return {
          ...object,
          ...this.#readLink(connector, object),
          name: `${type || "Unknown"}-${connector.u32(at.connector_type_id)}`,
          modes: connector.array(at.modes, at.count_modes, D.drmModeModeInfo.sizeof, readMode),
          crtcMask: lib.drmModeConnectorGetPossibleCrtcs(this.fd, connector.pointer),
        };
      })
    );
  }

  /** Quick: unlike `connectors`, it does not make the kernel probe the display. */
  link(of: Connector): Link {
    const lib = libdrm();
    return consume(
      lib.drmModeGetConnectorCurrent(this.fd, of.id),
      D.drmModeConnector,
      lib.drmModeFreeConnector,
      (connector) => this.#readLink(connector, of),
    );
  }

  #readLink(connector: Struct, { properties }: KmsObject): Link {
    const at = D.drmModeConnector;
    const ids = connector.u32Array(at.props, at.count_props);
    const values = connector.array(at.prop_values, at.count_props, 8, (items, offset) => items.u32(offset));
    const valueOf = (name: string): number => values[ids.indexOf(properties.get(name)?.id ?? 0)] ?? 0;
    return {
      connected: connector.u32(at.connection) === D.DRM_MODE_CONNECTED,
      failed: valueOf("link-status") !== 0,
      edid: this.#blob(valueOf("EDID")),
    };
  }

  /** Empty if there is none, or the kernel has replaced it meanwhile. */
  #blob(id: number): Uint8Array {
    const lib = libdrm();
    const at = D.drmModePropertyBlobRes;
    const pointer = id ? lib.drmModeGetPropertyBlob(this.fd, id) : null;
    if (!pointer) return new Uint8Array(0);
    return consume(pointer, at, lib.drmModeFreePropertyBlob, (blob) => {
      const length = blob.u32(at.length);
      return Struct.at(blob.pointerAt(at.data), length).copyBytes(0, length);
    });
  }

  crtcs(): Crtc[] {
    const lib = libdrm();
    return this.#resourceIds(D.drmModeRes.crtcs, D.drmModeRes.count_crtcs).map((id) =>
      consume(lib.drmModeGetCrtc(this.fd, id), D.drmModeCrtc, lib.drmModeFreeCrtc, (crtc) => ({
        ...this.#object(id, D.DRM_MODE_OBJECT_CRTC),
        mode: crtc.i32(D.drmModeCrtc.mode_valid) ? readMode(crtc, D.drmModeCrtc.mode) : null,
      }))
    );
  }

  planes(): Plane[] {
    const lib = libdrm();
    const at = D.drmModePlane;
    const ids = consume(
      lib.drmModeGetPlaneResources(this.fd),
      D.drmModePlaneRes,
      lib.drmModeFreePlaneResources,
      (all) => all.u32Array(D.drmModePlaneRes.planes, D.drmModePlaneRes.count_planes),
    );
    return ids.map((id) =>
      consume(lib.drmModeGetPlane(this.fd, id), at, lib.drmModeFreePlane, (plane): Plane => {
        const object = this.#object(id, D.DRM_MODE_OBJECT_PLANE);
        const type = Number(object.properties.get("type")?.value);
        return {
          ...object,
          type: type === D.DRM_PLANE_TYPE_PRIMARY
            ? "primary"
            : type === D.DRM_PLANE_TYPE_OVERLAY
            ? "overlay"
            : "cursor",
          fourccs: plane.u32Array(at.formats, at.count_formats),
          crtcMask: plane.u32(at.possible_crtcs),
        };
      })
    );
  }

  #object(id: number, type: number): KmsObject {
    const lib = libdrm();
    const at = D.drmModeObjectProperties;
    return consume(
      lib.drmModeObjectGetProperties(this.fd, id, type),
      at,
      lib.drmModeFreeObjectProperties,
      (all) => {
        const values = all.array(at.prop_values, at.count_props, 8, (items, offset) => items.u64(offset));
        const ids = all.u32Array(at.props, at.count_props);
        return {
          id,
          properties: new Map(ids.map((propertyId, index) => this.#property(propertyId, values[index]))),
        };
      },
    );
  }

  #property(id: number, value: bigint): [string, Property] {
    const lib = libdrm();
    const at = D.drmModePropertyRes;
    const choice = D.drm_mode_property_enum;
    return consume(lib.drmModeGetProperty(this.fd, id), at, lib.drmModeFreeProperty, (property) => {
      const choices = property.array(
        at.enums,
        at.count_enums,
        choice.sizeof,
        (items, offset) => [items.text(offset + choice.name), items.u64(offset + choice.value)] as const,
      );
      const [min, max] = property.array(at.values, at.count_values, 8, (items, offset) => items.u64(offset));
      return [property.text(at.name), {
        id,
        value,
        choices: new Map(choices),
        range: property.u32(at.flags) & D.DRM_MODE_PROP_RANGE ? { min, max } : undefined,
        changeable: !(property.u32(at.flags) & D.DRM_MODE_PROP_IMMUTABLE),
      }];
    });
  }

  [Symbol.dispose](): void {
    this.#descriptor[Symbol.dispose]();
  }
}
