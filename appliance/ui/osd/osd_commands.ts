// The commands and keys that are about the screen.
import type { KeyContext } from "../../commands/keys.ts";
import { type Command, command } from "../../commands/registry.ts";
import { CommandError } from "../../commands/results.ts";
import type { CommandCall } from "../../commands/schemas.ts";
import type { Television } from "../../viewer/television.ts";
import type { Osd } from "./osd.ts";

export function osdCommands(osd: Osd, television: Television): Command[] {
  return [
    command("show", "viewer", "open a page of the screen, or close it", async ({ page }) => {
      await osd.show(page);
      return { screen: osd.status };
    }),
    command("type", "viewer", "type into the page that is open", async ({ text }, { caller }) => {
      if (!osd.type(text, caller)) {
        throw new CommandError(
          "bad-argument",
          "Nothing on the screen takes text: open a page with a keyboard",
        );
      }
      await osd.settled();
      return { screen: osd.status };
    }),
    command("info", "viewer", "show or hide the banner or the replay bar", () => osd.toggleInfo()),
    command(
      "standby",
      "viewer",
      "go dark and free the tuner, until a key is pressed; timers go on",
      async () => {
        osd.setStandby(true);
        await television.stop();
      },
    ),
  ];
}

/** `unattended` keeps the power key from ending a kiosk. */
export function keyContext(osd: Osd, television: Television, unattended: boolean): KeyContext {
  return {
    offer: (key, caller) => osd.inStandby ? Promise.resolve(false) : osd.press(key, caller),
    showDigits: (digits) => osd.showDigits(digits),
    commandFor(key, caller): CommandCall | undefined {
      const mode = television.player.progress?.mode;
      if (osd.inStandby) {
        osd.setStandby(false);
        return { name: "play" };
      }
      // A phone could not start Yagi again.
      if (key === "power" && (unattended || caller)) return { name: "standby" };
      if (television.lock && key === "ok") return { name: "show", args: { page: "unlock" } };
      if (television.lock && key === "left") return { name: "show", args: { page: "menu" } };
      if (key === "ok" && (mode === "fast" || mode === "slow")) return { name: "play" };
      // A recording has no channels to step through, so these fast-forward and rewind it.
      if (mode && television.current?.source.kind === "file") {
        if (key === "up") return { name: "forward" };
        if (key === "down") return { name: "backward" };
      }
    },
  };
}
