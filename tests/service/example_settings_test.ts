import { parse } from "smol-toml";
import { exampleSettings } from "../../appliance/app/service/example_settings.ts";
import { parseSettings } from "../../appliance/settings/parse_settings.ts";
import { SETTING_FIELDS } from "../../appliance/settings/schema.ts";
import { DISH_FIELDS } from "../../appliance/settings/tuner_settings.ts";
import { assert, test } from "../support/test.ts";

const example = await exampleSettings();
const uncommented = example.replace(/^#(?=\S)/gm, "");

test("the example settings change nothing as they stand", () => {
  assert.deepEqual(parseSettings(example, "yagi.toml"), {});
});

test("appliance/app/service/yagi.toml has every key, each with a value that Yagi accepts", () => {
  const keysOf = (...tables) => [...new Set(tables.flatMap(Object.keys))].sort();
  assert.deepEqual(keysOf(parseSettings(uncommented, "yagi.toml")), keysOf(SETTING_FIELDS));
  assert.deepEqual(keysOf(...parse(uncommented).dish), keysOf(DISH_FIELDS));
});
