import { checkReadWrite } from "../../../ffi/access.ts";
import { isPermissionError } from "../../../pipeline/base/to_yagi_error.ts";
import type { Finding, Status } from "./finding.ts";
import { counted } from "./report.ts";
import { pathsIn, textOf } from "./system_files.ts";

const GROUP_READ_WRITE = 0o060;

function nameIn(file: "passwd" | "group", id: number | null): string {
  const entries = textOf(`/etc/${file}`).split("\n").map((line) => line.split(":"));
  return entries.find((fields) => fields[2] === String(id))?.[0] ?? String(id);
}

function ownGroups(): string[] {
  const further = /^Groups:(.*)/m.exec(textOf("/proc/self/status"))?.[1].match(/\d+/g) ?? [];
  return [...new Set([Deno.gid(), ...further.map(Number)])].map((id) => nameIn("group", id));
}

/** The finding for a device that this user may not open, or else null. */
export function denial(path: string, status: Status): Finding | null {
  try {
    checkReadWrite(path);
    return null;
  } catch (error) {
    if (!isPermissionError(error)) return null;
  }
  const { gid, mode } = Deno.statSync(path);
  const [user, group] = [nameIn("passwd", Deno.uid()), nameIn("group", gid)];
  const usualGroup = path.startsWith("/dev/snd/") ? "audio" : "video";
  const remedy = gid === 0 || (mode! & GROUP_READ_WRITE) !== GROUP_READ_WRITE
    ? `give it to the ${usualGroup} group with mode 660, as udev does, and join that group`
    : ownGroups().includes(group)
    ? "allow the device in the container or the unit that Yagi runs in"
    : `run "sudo adduser ${user} ${group}" and log in again`;
  return {
    status,
    subject: path,
    summary: `${user} may not open it`,
    remedy,
    kind: { code: "denied", user },
  };
}

/** Whether a denial stops television is for the device's own group of checks to say. */
export function* checkPermissions(): Iterable<Finding> {
  const [user, groups] = [nameIn("passwd", Deno.uid()), ownGroups()];
  yield {
    status: "ok",
    subject: "user",
    summary: `${user}, in ${groups.join(", ")}`,
    facts: { user, groups },
    kind: { code: "user", user, groups },
  };
  const devices = {
    "/dev/dri": pathsIn("/dev/dri", /^card\d+$/),
    "/dev/snd": pathsIn("/dev/snd", /^(controlC\d+|pcmC\d+D\d+p)$/),
    "/dev/dvb": pathsIn("/dev/dvb", /^adapter\d+$/).flatMap((each) => pathsIn(each, /^(frontend|demux)\d+$/)),
  };
  for (const [subject, paths] of Object.entries(devices).filter(([, paths]) => paths.length)) {
    const denials = paths.flatMap((path) => denial(path, "warning") ?? []);
    const denied = denials.map(({ subject }) => subject);
    const summary = `may open ${paths.length - denied.length} of ${counted(paths.length, "device")}`;
    const { status = "ok", remedy } = denials.at(0) ?? {};
    const kind = { code: "devices", allowed: paths.length - denied.length, total: paths.length } as const;
    yield { status, subject, summary, remedy, facts: { denied }, kind };
  }
}
