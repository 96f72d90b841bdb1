// Input devices for scripts that run in the rig.
import { KEY_CODES } from "../../ffi/evdev.ts";

const OUR_NAMES = {
  back: "EXIT",
  guide: "EPG",
  recordings: "PVR",
  subtitles: "SUBTITLE",
  forward: "FASTFORWARD",
  backward: "REWIND",
  live: "TV",
  mark: "BOOKMARKS",
  fit: "ASPECT_RATIO",
};
const REMOTE_KEYS =
  `0 1 2 3 4 5 6 7 8 9 up down left right ok menu info list audio channelup channeldown last play
  pause stop record next previous volumeup volumedown mute red green yellow blue power f5`
    .split(/\s+/).concat(Object.keys(OUR_NAMES)).join(" ");

const codes = Object.entries(KEY_CODES).filter(([name]) => name.startsWith("KEY_"))
  .map(([name, code]) => `${name.slice(4).toLowerCase()} ${code}`)
  .concat(Object.entries(OUR_NAMES).map(([ours, name]) => `${ours} ${KEY_CODES[`KEY_${name}`]}`)).join(" ");

// The requests are UI_SET_EVBIT, UI_SET_KEYBIT, UI_DEV_SETUP and UI_DEV_CREATE.
const DEVICE = String.raw`
  %code = qw(${codes}); ($pipe, $bus, $repeats, @keys) = @ARGV;
  open U, "+<", "/dev/uinput" or die "uinput: $!";
  ioctl U, 0x40045564, $_ for 1, $repeats ? 20 : ();
  ioctl U, 0x40045565, 0 + ($code{$_} // die "no key $_") for @keys;
  ioctl U, 0x405c5503, $setup = pack "S4 Z80 L", $bus, 1, 1, 1, "Test remote", 0 or die "setup: $!";
  ioctl U, 0x5501, 0 or die "create: $!";
  sub key { syswrite U, pack "(x16 S S l)2", 1, $code{$_[0]} // die("no key $_[0]"), $_[1], 0, 0, 0 }
  while (1) {
    open D, ">", "$pipe.done"; close D;
    open P, "<", $pipe; ($gap, @words) = split " ", <P>; close P;
    for (@words) {
      exit if $_ eq "unplug";
      if (/^([+-])(.+)/) { key $2, $1 eq "+" ? 1 : 0 } else { key $_, 1; key $_, 0 }
      select undef, undef, undef, $gap;
    }
  }`;

/**
 * Shell functions. `plug NAME BUS REPEATS KEY…` makes a device, and `press KEY…` presses keys on the one that was
 * plugged last, or that $DEVICE names, $GAP seconds apart. `+up` holds a key and `-up` lets it go. `unplug` removes it.
 */
export const INPUT_DEVICES = `
  plug() {
    DEVICE=$1; shift; mkdir -p /run/remotes; mkfifo /run/remotes/$DEVICE /run/remotes/$DEVICE.done
    (perl -e '${DEVICE}' /run/remotes/$DEVICE "$@" >/dev/null &)
    timeout 20 cat /run/remotes/$DEVICE.done
  }
  press() { echo "\${GAP:-0.15} $*" >/run/remotes/$DEVICE; timeout 60 cat /run/remotes/$DEVICE.done; }
  unplug() { echo 0 unplug >/run/remotes/$DEVICE; rm /run/remotes/$DEVICE /run/remotes/$DEVICE.done; }
  plug_remote() { plug "\${1:-remote}" 3 0 ${REMOTE_KEYS}; }
`;

/** Plugs in a remote that has every key by Yagi's name for it, as in `press ok down down`. */
export const REMOTE = `${INPUT_DEVICES}\nplug_remote\n`;
