// Which tilings and compressions a plane takes with each format.
import D from "../layouts/drm_2.json" with { type: "json" };
import { lazy, openLibrary } from "../library.ts";
import { Struct } from "../memory.ts";
import type { Card, Plane } from "./card.ts";
import { libdrm } from "./libdrm.ts";

const iteration = lazy(() =>
  openLibrary("libdrm.so.2", "libdrm2", {
    // const drmModePropertyBlobRes *, drmModeFormatModifierIterator *
    drmModeFormatModifierBlobIterNext: { parameters: ["pointer", "pointer"], result: "bool" },
  })
);

/** Empty if the driver does not say, which means that it takes only linear buffers. */
export function fourccsByModifier(card: Card, plane: Plane): Map<bigint, number[]> {
  const found = new Map<bigint, number[]>();
  const id = Number(plane.properties.get("IN_FORMATS")?.value ?? 0);
  const blob = id ? libdrm().drmModeGetPropertyBlob(card.fd, id) : null;
  if (!blob) return found;
  try {
    const at = D.drmModeFormatModifierIterator;
    const iterator = Struct.zeroed(at.sizeof);
    while (iteration().drmModeFormatModifierBlobIterNext(blob, iterator.pointer)) {
      const modifier = iterator.u64(at.mod);
      found.set(modifier, [...found.get(modifier) ?? [], iterator.u32(at.fmt)]);
    }
    return found;
  } finally {
    libdrm().drmModeFreePropertyBlob(blob);
  }
}
