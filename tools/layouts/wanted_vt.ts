import type { WantedLibrary } from "./measure.ts";

export const WANTED_VT: WantedLibrary = {
  name: "vt",
  headers: ["linux/kd.h", "linux/vt.h", "poll.h", "signal.h"],
  major: "1",
  structs: { "struct vt_mode": "mode:1 relsig:2", "struct pollfd": "fd:4 events:2" },
  constants: "KDGETMODE KD_TEXT VT_SETMODE VT_RELDISP VT_AUTO VT_PROCESS SIGUSR2 POLLIN POLLPRI",
};
