// Every control of a sound card, for a report. Nothing is written.
import { loadAlsa } from "./alsa.ts";
import { systemError } from "./libc.ts";
import { lazy, openLibrary } from "./library.ts";
import { cString, readCString, Struct } from "./memory.ts";

const SYMBOLS = {
  snd_hctl_open: { parameters: ["pointer", "buffer", "i32"], result: "i32" }, // snd_hctl_t **, const char *, int mode
  // snd_hctl_t *
  snd_hctl_load: { parameters: ["pointer"], result: "i32" },
  snd_hctl_close: { parameters: ["pointer"], result: "i32" },
  snd_hctl_first_elem: { parameters: ["pointer"], result: "pointer" },
  // snd_hctl_elem_t *
  snd_hctl_elem_next: { parameters: ["pointer"], result: "pointer" },
  snd_hctl_elem_get_name: { parameters: ["pointer"], result: "pointer" },
  snd_hctl_elem_get_index: { parameters: ["pointer"], result: "u32" },
  snd_hctl_elem_get_device: { parameters: ["pointer"], result: "u32" },
  snd_hctl_elem_info: { parameters: ["pointer", "pointer"], result: "i32" }, // …, snd_ctl_elem_info_t *
  snd_hctl_elem_read: { parameters: ["pointer", "pointer"], result: "i32" }, // …, snd_ctl_elem_value_t *
  snd_ctl_elem_type_name: { parameters: ["i32"], result: "pointer" }, // snd_ctl_elem_type_t
  snd_ctl_elem_info_sizeof: { parameters: [], result: "usize" },
  snd_ctl_elem_value_sizeof: { parameters: [], result: "usize" },
  // snd_ctl_elem_info_t *
  snd_ctl_elem_info_get_type: { parameters: ["pointer"], result: "i32" },
  snd_ctl_elem_info_get_count: { parameters: ["pointer"], result: "u32" },
  snd_ctl_elem_info_get_max: { parameters: ["pointer"], result: "i64" },
  snd_ctl_elem_info_get_items: { parameters: ["pointer"], result: "u32" },
  snd_ctl_elem_info_get_item_name: { parameters: ["pointer"], result: "pointer" },
  snd_ctl_elem_info_set_item: { parameters: ["pointer", "u32"], result: "void" }, // …, unsigned
  // snd_ctl_elem_value_t *, unsigned channel
  snd_ctl_elem_value_get_boolean: { parameters: ["pointer", "u32"], result: "i32" },
  snd_ctl_elem_value_get_integer: { parameters: ["pointer", "u32"], result: "i64" },
  snd_ctl_elem_value_get_enumerated: { parameters: ["pointer", "u32"], result: "u32" },
  snd_ctl_elem_value_get_byte: { parameters: ["pointer", "u32"], result: "u8" },
} as const;

const alsa = lazy(() => (loadAlsa(), openLibrary("libasound.so.2", "libasound2", SYMBOLS)));

/** What a snd_ctl_elem_value_t has room for. A driver may count more, and alsa-lib would abort. */
const MAX_VALUES = { numbers: 128, bytes: 512 };

export type ControlValue =
  | { type: "switch"; values: boolean[] }
  | { type: "integer"; values: number[]; max: number }
  | { type: "choice"; values: string[]; choices: string[] }
  | { type: "bytes"; bytes: Uint8Array }
  /** The control is of another type, or cannot be read. */
  | { type: "other" };

export type Control = { name: string; index: number; device: number } & ControlValue;

function readValue(element: Deno.PointerObject): ControlValue {
  const lib = alsa();
  const info = Struct.zeroed(Number(lib.snd_ctl_elem_info_sizeof()));
  const value = Struct.zeroed(Number(lib.snd_ctl_elem_value_sizeof()));
  if (
    lib.snd_hctl_elem_info(element, info.pointer) < 0 || lib.snd_hctl_elem_read(element, value.pointer) < 0
  ) {
    return { type: "other" };
  }
  const count = lib.snd_ctl_elem_info_get_count(info.pointer);
  const each = <T>(get: (value: Deno.PointerObject, channel: number) => T, max = MAX_VALUES.numbers): T[] =>
    Array.from({ length: Math.min(count, max) }, (_, channel) => get(value.pointer, channel));
  switch (readCString(lib.snd_ctl_elem_type_name(lib.snd_ctl_elem_info_get_type(info.pointer)))) {
    case "BOOLEAN":
      return { type: "switch", values: each(lib.snd_ctl_elem_value_get_boolean).map(Boolean) };
    case "INTEGER": {
      const max = Number(lib.snd_ctl_elem_info_get_max(info.pointer));
      return { type: "integer", values: each(lib.snd_ctl_elem_value_get_integer).map(Number), max };
    }
    case "ENUMERATED": {
      const choices = Array.from({ length: lib.snd_ctl_elem_info_get_items(info.pointer) }, (_, item) => {
        lib.snd_ctl_elem_info_set_item(info.pointer, item);
        const isKnown = lib.snd_hctl_elem_info(element, info.pointer) >= 0;
        return isKnown ? readCString(lib.snd_ctl_elem_info_get_item_name(info.pointer)) : String(item);
      });
      const values = each(lib.snd_ctl_elem_value_get_enumerated).map((item) => choices[item] ?? String(item));
      return { type: "choice", values, choices };
    }
    case "BYTES":
      return {
        type: "bytes",
        bytes: Uint8Array.from(each(lib.snd_ctl_elem_value_get_byte, MAX_VALUES.bytes)),
      };
  }
  return { type: "other" };
}

/** @throws {SystemError} */
export function listControls(card: number): Control[] {
  const lib = alsa();
  const check = (result: number): void => {
    if (result < 0) throw systemError(`read the controls of sound card ${card}`, -result);
  };
  const opened = Struct.zeroed(8);
  check(lib.snd_hctl_open(opened.pointer, cString(`hw:${card}`), 0));
  const handle = opened.pointerAt(0);
  try {
    check(lib.snd_hctl_load(handle));
    const controls: Control[] = [];
    for (let element = lib.snd_hctl_first_elem(handle); element; element = lib.snd_hctl_elem_next(element)) {
      controls.push({
        name: readCString(lib.snd_hctl_elem_get_name(element)),
        index: lib.snd_hctl_elem_get_index(element),
        device: lib.snd_hctl_elem_get_device(element),
        ...readValue(element),
      });
    }
    return controls;
  } finally {
    lib.snd_hctl_close(handle);
  }
}
