// Mistakes whose message must name the true cause.
import { loadChannels } from "../../appliance/channels/load_channels.ts";
import { loadSettings } from "../../appliance/settings/load_settings.ts";
import { parseSettings } from "../../appliance/settings/parse_settings.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { probe } from "../transport/collect.ts";

const FILES = {
  playlist: [
    "\ufeff#EXTM3U\r\n#EXTINF:30,Welcome\r\nclips/welcome.ts\r\n",
    /M3U playlist.*--channels.*lists files/,
  ],
  guide: ['<?xml version="1.0"?>\n<tv>\n</tv>\n', /XMLTV guide.*--import/],
  settings: ['# Mine\nfit = "crop"\n', /settings file.*--config/],
  dvbv5: ["[One]\n\tFREQUENCY = 474000000\n", /dvbv5 channel list.*--channels/],
  vdr: ["One;Net:474000:B8:T:0:101=2:102:0:0:1:0:0:0\n", /VDR or zap channel list.*--channels/],
  mp4: ["\0\0\0 ftypisom\0\0\0\0", /MP4 file.*ffmpeg/],
  tar: [`${"video/".padEnd(257, "\0")}ustar\0`, /tar archive.*tar xf/],
  page: ["<!DOCTYPE html>\n<html></html>", /web page/],
};

test("a file in the wrong place is named for what it is, with where it goes", async () => {
  using folder = scratchFolder();
  for (const [name, [content, message]] of Object.entries(FILES)) {
    const path = `${folder.path}/${name}`;
    Deno.writeTextFileSync(path, content);
    assert.throws(() => probe(Deno.readFileSync(path)), { code: "not-transport-stream", message });
    if (name !== "settings") await assert.rejects(loadSettings({ config: path }), { message });
    if (["playlist", "dvbv5", "vdr"].includes(name)) continue;
    await assert.rejects(loadChannels(path, () => {}), { code: "bad-channel-list", message });
  }
  const places = ["--channels", `${folder.path}/vdr`, "--state-dir", folder.path];
  const { stderr } = await yagi(["guide", "--import", `${folder.path}/playlist`, ...places]);
  assert.match(stderr, FILES.playlist[1]);
});

test("a setting after a section, or set twice, is reported as that", () => {
  for (
    const [text, message] of [
      ['[keys]\nKEY_RED = "record"\n\nfit = "crop"', /:4: .*move fit above \[keys\]/],
      ["[keys]\npretune = false", /:2: .*move pretune above \[keys\]/],
      ['[keys]\nmode = "1920x1080"', /:2: .*move mode above \[keys\]/],
      ["[[dish]]\ninput = 1\nlna = true", /:3: .*move lna above \[\[dish\]\]/],
      ['fit = "crop"\npretune = false\nfit = "stretch"', /:3: fit is also set on line 1/],
      ['[keys]\nred = "a"\n"red" = "b"', /:3: "red" is also set on line 2/],
      ["[[dish]]\ninput = 1\n[[dish]]\ninput = 2\ninput = 3", /:5: input is also set on line 4/],
      ['[keys]\nred = "a"\n[keys]', /:3: \[keys\] is also on line 1/],
    ]
  ) assert.throws(() => parseSettings(text, "yagi.toml"), { code: "bad-settings", message });
});
