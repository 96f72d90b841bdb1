// Prints doctor's verdict on each `audio_device` that is given, "" being none, without the time of its other checks.
import { checkSound } from "../../appliance/app/doctor/sound.ts";

const verdicts = [];
for (const device of Deno.args) {
  const setup = { configuration: { audio_device: device || undefined }, needs: { sound: true } };
  verdicts.push((await Array.fromAsync(checkSound(setup))).at(-1));
}
console.log(JSON.stringify(verdicts));
