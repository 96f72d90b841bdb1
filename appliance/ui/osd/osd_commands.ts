// The commands and keys that are about the screen.
import { YagiError } from "../../../mod.ts";
import type { CommandTable } from "../../commands/command_table.ts";
import type { KeyContext } from "../../commands/keys.ts";
import type { Television } from "../../viewer/television.ts";
import type { Osd } from "./osd.ts";
import { PAGES } from "./pages/catalogue.ts";

export function osdCommands(osd: Osd, television: Television): CommandTable {
  return {
    show: {
      argument: Object.keys(PAGES).join("|"),
      help: "open a page of the screen, or close it",
      async run(name: string): Promise<object> {
        if (!Object.hasOwn(PAGES, name)) {
          throw new YagiError(
            "failed",
            `There is no page "${name}": choose from ${Object.keys(PAGES).join(", ")}`,
          );
        }
        await osd.show(name);
        return { screen: osd.status };
      },
    },
    info: { help: "show or hide the banner or the replay bar", run: () => osd.toggleInfo() },
    standby: {
      help: "go dark and free the tuner, until a key is pressed; timers go on",
      async run(): Promise<void> {
        osd.setStandby(true);
        await television.stop();
      },
    },
  };
}

/** `unattended` keeps the power key from ending a kiosk. */
export function keyContext(osd: Osd, television: Television, unattended: boolean): KeyContext {
  return {
    offer: (key) => osd.inStandby ? Promise.resolve(false) : osd.press(key),
    showDigits: (digits) => osd.showDigits(digits),
    commandFor(key: string): string | undefined {
      const mode = television.player.progress?.mode;
      if (osd.inStandby) {
        osd.setStandby(false);
        return "play";
      }
      if (key === "power" && unattended) return "standby";
      if (key === "ok" && (mode === "fast" || mode === "slow")) return "play";
      // A recording has no channels to step through, so these wind it.
      if (mode && television.current?.source.kind === "file") {
        return ({ up: "forward", down: "backward" } as Record<string, string>)[key];
      }
    },
  };
}
