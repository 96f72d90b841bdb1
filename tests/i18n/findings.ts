// One finding of each kind that the Health page puts into words, and one of no kind.
const finding = (group, subject, kind, status = "warning") => (
  { group, subject, kind, status, summary: "an English summary", remedy: "an English remedy" }
);
const FRONTEND = "/dev/dvb/adapter0/frontend0";

export const FINDINGS = [
  finding("settings", "line-up", { code: "line-up", channels: 0 }, "fault"),
  finding("settings", "tv.example", { code: "list", channels: 3, isOwn: false }),
  finding("settings", "guide.example", { code: "guide" }),
  finding("permissions", "user", { code: "user", user: "tv", groups: ["tv", "video"] }, "ok"),
  finding("permissions", "/dev/snd", { code: "devices", allowed: 1, total: 2 }),
  finding("tuners", FRONTEND, { code: "denied", user: "tv" }),
  finding("tuners", FRONTEND, { code: "free" }, "ok"),
  finding("tuners", FRONTEND, { code: "in-use", programs: ["vdr"] }),
  finding("tuners", FRONTEND, { code: "failure", errorCode: "no-firmware" }),
  finding("tuners", "/dev/dvb", { code: "no-tuner" }),
  finding("tuners", "network tuner octopus", { code: "network-tuner", host: "octopus", tuners: null }),
  finding("tuners", "network tuner octopus", { code: "network-tuner", host: "octopus", tuners: 4 }, "ok"),
  finding("tuners", "channel list", { code: "unreceivable", systems: "DVB-S2", channels: 40 }),
  finding("storage", "timeshift_dir", { code: "space", path: "/srv", freeBytes: 1e8, wantedBytes: 4e9 }),
  finding("storage", "state_dir", { code: "unwritable", path: "/srv" }),
  finding("libraries", "libdrm", { code: "installed", version: null }, "ok"),
  finding("future", "something new"),
];
