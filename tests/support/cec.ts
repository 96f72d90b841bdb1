// A television at the other end of an HDMI cable, for scripts that run in the rig.

/**
 * Shell functions. `television [OPTION…]` loads vivid and starts cec-follower, with those options, as the television on
 * /dev/cec0. The box's end is /dev/cec1, at 1.0.0.0, and `cable 0` or `cable 1` pulls it out or plugs it in.
 * `tv OPTION…` sends with cec-ctl, and `tv_key NAME` presses a key of its remote. The file `bus` gets each message in hex.
 */
export const TELEVISION = String.raw`
  VENDOR=0x000c03
  await() {
    local end=$((SECONDS + 20))
    until eval "$*" >/dev/null 2>&1; do ((SECONDS < end)) || { echo "Never: $*" >&2; exit 1; }; sleep 0.1; done
  }
  tv() { cec-ctl -d0 -s "$@" >/dev/null; }
  tv_key() { tv -t4 --user-control-pressed ui-cmd=$1 --user-control-released; }
  cable() { v4l2-ctl -d /dev/video0 -c hdmi_000_0_is_connected_to=$((2 * $1)); }
  television() {
    modprobe vivid node_types=0x101 num_inputs=1 input_types=3 num_outputs=1 output_types=1
    tv --tv --cec-version-1.4 --vendor-id $VENDOR
    stdbuf -oL cec-follower -d0 -s "$@" >follower & follower=$!
    stdbuf -oL cec-ctl -d0 -s --monitor --show-raw >monitor &
    await grep -q Initial.Event monitor
    tail -f -s 0.05 -n +1 monitor | perl -ne '$| = 1; if (/Raw: (.*?) *\(/) { ($_ = $1) =~ s/0x//g; print "$_\n" }' >>bus &
    cable 1
  }`;
