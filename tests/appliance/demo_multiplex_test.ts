import { demoMultiplex } from "../../appliance/app/demo/demo_multiplex.ts";
import { assert, test } from "../support/test.ts";

test("ffprobe finds interlaced wide television and a radio service in the demo multiplex", async () => {
  const path = await Deno.makeTempFile({ suffix: ".m2t" });
  await Deno.writeFile(path, await demoMultiplex());
  const args = ["-v", "error", "-show_programs", "-of", "json", path];
  const { stdout } = await new Deno.Command("ffprobe", { args }).output();
  await Deno.remove(path);
  const { programs } = JSON.parse(new TextDecoder().decode(stdout));
  assert.deepEqual(
    programs.map((each) => [each.program_id, each.tags.service_name, each.streams.map((s) => s.codec_name)]),
    [[1, "Yagi One", ["h264", "mp2"]], [2, "Yagi Radio", ["aac"]]],
  );
  const { height, field_order, display_aspect_ratio } = programs[0].streams[0];
  assert.deepEqual([height, field_order, display_aspect_ratio], [576, "tt", "16:9"]);
});
