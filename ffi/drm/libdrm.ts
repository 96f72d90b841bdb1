import { lazy, openLibrary } from "../library.ts";

// The first argument is the card's descriptor, unless noted.
const SYMBOLS = {
  drmIoctl: { parameters: ["i32", "u64", "pointer"], result: "i32" }, // unsigned long request, void *arg
  drmSetClientCap: { parameters: ["i32", "u64", "u64"], result: "i32" }, // uint64_t capability, value
  drmGetVersion: { parameters: ["i32"], result: "pointer" },
  drmIsMaster: { parameters: ["i32"], result: "i32" },
  drmSetMaster: { parameters: ["i32"], result: "i32" },
  drmModeGetResources: { parameters: ["i32"], result: "pointer" },
  drmModeGetPlaneResources: { parameters: ["i32"], result: "pointer" },
  drmModeGetConnector: { parameters: ["i32", "u32"], result: "pointer" }, // uint32_t connector_id
  drmModeGetConnectorCurrent: { parameters: ["i32", "u32"], result: "pointer" }, // uint32_t connector_id
  drmModeGetPropertyBlob: { parameters: ["i32", "u32"], result: "pointer" }, // uint32_t blob_id
  drmModeGetConnectorTypeName: { parameters: ["u32"], result: "pointer" }, // only uint32_t connector_type
  drmModeGetCrtc: { parameters: ["i32", "u32"], result: "pointer" }, // uint32_t crtc_id
  drmModeGetPlane: { parameters: ["i32", "u32"], result: "pointer" }, // uint32_t plane_id
  drmModeGetProperty: { parameters: ["i32", "u32"], result: "pointer" }, // uint32_t property_id
  drmModeObjectGetProperties: { parameters: ["i32", "u32", "u32"], result: "pointer" }, // uint32_t id, type
  drmModeConnectorGetPossibleCrtcs: { parameters: ["i32", "pointer"], result: "u32" }, // drmModeConnector *
  // Each takes only what the matching getter returned.
  drmFreeVersion: { parameters: ["pointer"], result: "void" },
  drmModeFreeResources: { parameters: ["pointer"], result: "void" },
  drmModeFreePlaneResources: { parameters: ["pointer"], result: "void" },
  drmModeFreeConnector: { parameters: ["pointer"], result: "void" },
  drmModeFreeCrtc: { parameters: ["pointer"], result: "void" },
  drmModeFreePlane: { parameters: ["pointer"], result: "void" },
  drmModeFreePropertyBlob: { parameters: ["pointer"], result: "void" },
  drmModeFreeProperty: { parameters: ["pointer"], result: "void" },
  drmModeFreeObjectProperties: { parameters: ["pointer"], result: "void" },
  // const void *data, size_t size, uint32_t *id
  drmModeCreatePropertyBlob: { parameters: ["i32", "buffer", "usize", "buffer"], result: "i32" },
  drmModeDestroyPropertyBlob: { parameters: ["i32", "u32"], result: "i32" }, // uint32_t id
  // uint32_t width, height, format, handles[4], pitches[4], offsets[4], *buf_id, flags
  drmModeAddFB2: {
    parameters: ["i32", "u32", "u32", "u32", "buffer", "buffer", "buffer", "buffer", "u32"],
    result: "i32",
  },
  // …, offsets[4], const uint64_t modifier[4], uint32_t *buf_id, uint32_t flags
  drmModeAddFB2WithModifiers: {
    parameters: ["i32", "u32", "u32", "u32", "buffer", "buffer", "buffer", "buffer", "buffer", "u32"],
    result: "i32",
  },
  drmPrimeFDToHandle: { parameters: ["i32", "i32", "buffer"], result: "i32" }, // int prime_fd, uint32_t *handle
  drmModeRmFB: { parameters: ["i32", "u32"], result: "i32" }, // uint32_t buffer_id
  drmModeAtomicAlloc: { parameters: [], result: "pointer" },
  drmModeAtomicFree: { parameters: ["pointer"], result: "void" }, // drmModeAtomicReq *
  drmModeAtomicSetCursor: { parameters: ["pointer", "i32"], result: "void" }, // drmModeAtomicReq *, int
  // drmModeAtomicReq *, uint32_t object_id, uint32_t property_id, uint64_t value
  drmModeAtomicAddProperty: { parameters: ["pointer", "u32", "u32", "u64"], result: "i32" },
  // drmModeAtomicReq *, uint32_t flags, void *user_data
  drmModeAtomicCommit: { parameters: ["i32", "pointer", "u32", "pointer"], result: "i32" },
} as const;

export const libdrm: () => Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] = lazy(() =>
  openLibrary("libdrm.so.2", "libdrm2", SYMBOLS)
);
