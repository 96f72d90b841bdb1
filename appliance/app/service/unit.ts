// What systemd is given: the unit, its user and its folders. docs/kiosk.md describes them.
import { DESKTOP_VARIABLE } from "../console/own_console.ts";

/** The first line of a unit that Yagi may replace or remove. */
export const UNIT_HEADER = "# Written by Yagi. Change it with: systemctl edit yagi";

const USER = "yagi";
/** The name that every display manager takes. */
const DESKTOP_SERVICE = "display-manager.service";
const TUNER_GROUP = "video";
/** "render" is for VA-API. */
const DEVICE_GROUPS = ["video", "audio", "input", "render"];

export const SETTINGS_FOLDER = "/etc/yagi";
export const CACHE_FOLDER = "/var/cache/yagi";
export const STATE_FOLDER = "/var/lib/yagi";

/** For sysusers.d. A membership also makes its group, without which the unit would not start. */
export const USER_LINES: string = [
  `u ${USER} - "Yagi set-top box" ${STATE_FOLDER}\n`,
  ...DEVICE_GROUPS.map((group) => `m ${USER} ${group}\n`),
].join("");

/** For tmpfiles.d. systemd makes these at each start too, but could not once the root is read-only. */
export const FOLDER_LINES: string = [STATE_FOLDER, CACHE_FOLDER]
  .map((folder) => `d ${folder} 0755 ${USER} ${USER}\n`).join("");

/** systemd splits at spaces, reads C escapes, and expands % and $ even between quotes. */
function quote(word: string): string {
  if (/^[\w/.:=-]+$/.test(word)) return word;
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `"${word.replace(/["\\\p{Cc}]/gu, escape).replace(/[%$]/g, "$&$&")}"`;
}

/** It runs the kiosk, unless the first argument is "serve". */
export function unitText(program: string, moreArguments: string[] = []): string {
  const isServer = moreArguments[0] === "serve";
  const commandLine = [program, ...isServer ? [] : ["--kiosk"], ...moreArguments];
  return `${UNIT_HEADER}
[Unit]
Description=Yagi set-top box
# Nobody is there to start it again, so it never gives up. It waits for no device and no network.
StartLimitIntervalSec=0
# By then a boot splash has left the console, and Yagi can tell whether a desktop wants the display.
After=plymouth-quit-wait.service ${DESKTOP_SERVICE}

[Service]
Type=notify
ExecStart=${commandLine.map(quote).join(" ")}
Environment=${DESKTOP_VARIABLE}=${DESKTOP_SERVICE}
SyslogIdentifier=yagi
Restart=always
RestartSec=3
WatchdogSec=30
# The supervisor stops the player, which closes its recordings, and restarts one that ran out of memory.
KillMode=mixed
TimeoutStopSec=30
OOMPolicy=continue

User=${USER}
SupplementaryGroups=${isServer ? TUNER_GROUP : DEVICE_GROUPS.join(" ")}
ConfigurationDirectory=yagi
StateDirectory=yagi
CacheDirectory=yagi
RuntimeDirectory=yagi
RuntimeDirectoryMode=0750
# The threads that must not wait raise their own priority.
LimitNICE=-19

# Not "strict": recordings may go to any disk where the user may write.
ProtectSystem=full
ProtectHome=read-only
PrivateTmp=yes
CapabilityBoundingSet=
NoNewPrivileges=yes
LockPersonality=yes
ProtectControlGroups=yes
ProtectHostname=yes
ProtectKernelLogs=yes
ProtectKernelModules=yes
ProtectKernelTunables=yes
ProtectProc=invisible
RemoveIPC=yes
RestrictAddressFamilies=AF_UNIX AF_INET AF_INET6 AF_NETLINK
RestrictNamespaces=yes
RestrictRealtime=yes
RestrictSUIDSGID=yes
SystemCallArchitectures=native
SystemCallFilter=@system-service @pkey
SystemCallErrorNumber=EPERM
# MemoryDenyWriteExecute would stop V8. DeviceAllow, which ProtectClock implies, would shut out a device
# whose driver loads after the start. The groups decide which devices open.

[Install]
WantedBy=multi-user.target
`;
}
