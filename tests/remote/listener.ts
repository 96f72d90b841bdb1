// Prints what the remotes give, for a test in the rig. The argument is a settings file.
import { listenToRemote } from "../../appliance/ui/input/remote.ts";
import { parseSettings } from "../../appliance/settings/parse_settings.ts";

const remote = listenToRemote(parseSettings(Deno.readTextFileSync(Deno.args[0]), Deno.args[0]), {
  onKey: (name, isRepeat) => console.log(isRepeat ? `${name}*` : name),
  onCommand: (line) => console.log(`(${line})`),
  notify: console.error,
});
Deno.addSignalListener("SIGTERM", () => remote[Symbol.dispose]());
console.log("listening");
