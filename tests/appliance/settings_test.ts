import { loadSettings } from "../../appliance/settings/load_settings.ts";
import { SETTING_FIELDS } from "../../appliance/settings/schema.ts";
import { ROOT, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const TEXT = `# Télé\nchannels = "/lists/télé.conf"\nadapter = 1\ndisplay = "KMS"\naudio_device = 'hdmi'\n`;

async function load(content, options) {
  using folder = scratchFolder();
  await Deno.writeFile(`${folder.path}/yagi.toml`, await new Blob([content]).bytes());
  return await loadSettings({ config: `${folder.path}/yagi.toml`, ...options });
}

function utf16(text, littleEndian) {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let at = 0; at < text.length; at++) view.setUint16(2 * at, text.charCodeAt(at), littleEndian);
  return view;
}

test("settings read the same however the file is saved", async () => {
  const crlf = TEXT.replaceAll("\n", "\r\n");
  const latin1 = Uint8Array.from(TEXT, (character) => character.charCodeAt(0));
  for (
    const content of [
      TEXT,
      crlf,
      `\ufeff${TEXT}`,
      utf16(`\ufeff${crlf}`, true),
      utf16(`\ufeff${TEXT}`, false),
      utf16(TEXT, true),
      latin1,
    ]
  ) {
    const { channels, adapter, display, audio_device } = await load(content);
    assert.deepEqual([channels, adapter, display, audio_device], ["/lists/télé.conf", 1, "kms", "hdmi"]);
  }
});

test("flags override the file, and its paths are beside it", async () => {
  const { adapter, display, channels } = await load(`adapter = 1\nchannels = "a.conf"`, {
    adapter: "0",
    display: "none",
  });
  assert.deepEqual([adapter, display], [0, "none"]);
  assert.match(channels, /yagi-test-\w+\/a\.conf$/);
});

test("source is a path beside the file only if something is there", async () => {
  assert.match((await load('source = "yagi.toml"')).source, /yagi-test-\w+\/yagi\.toml$/);
  assert.equal((await load('source = "BBC One"')).source, "BBC One");
  assert.equal((await load('source = "~/absent.ts"')).source, `${Deno.env.get("HOME")}/absent.ts`);
});

test("the channel list is the newer of those in the settings and state folders", async () => {
  using folder = scratchFolder();
  const [config, state] = [`${folder.path}/config`, `${folder.path}/state`];
  const write = async (where, name, seconds) => {
    await Deno.mkdir(where, { recursive: true });
    await Deno.writeTextFile(`${where}/channels.conf`, `#EXTINF:-1,${name}\nudp://127.0.0.1:1234\n`);
    await Deno.utime(`${where}/channels.conf`, seconds, seconds);
  };
  const listed = async () => {
    const { stdout } = await yagi(["channels", "--json", "--state-dir", state], {
      env: { CONFIGURATION_DIRECTORY: config },
    });
    return JSON.parse(stdout)[0].name;
  };
  await write(state, "State", 2000);
  assert.equal(await listed(), "State");
  await write(config, "Config", 1000);
  assert.equal(await listed(), "State");
  await write(config, "Config", 2000);
  assert.equal(await listed(), "Config");
});

test("a mistake is named with its line and a suggestion", async () => {
  for (
    const [line, pattern] of [
      [`audio_devise = "x"`, /:3: there is no setting "audio_devise": did you mean "audio_device"/],
      [`display = "kmss"`, /:3: display cannot be "kmss": did you mean "kms"/],
      [`adapter = "one"`, /:3: adapter cannot be "one": write a whole number/],
      [`adapter = "1"`, /:3: adapter cannot be "1": .* without quotes/],
      [`source = ""`, /:3: source cannot be "": .* remove the line/],
      [`display =\xa0"kms"`, /:3: .* no-break/],
      [`display = “kms”`, /:3: .* curly quotes/],
      ["```", /:3: .* code fence/],
      [`display = kms`, /:3: .*write key = "text"/],
    ]
  ) await assert.rejects(load(`# display\nchannels = "a"\n${line}\n# more\n\n`), pattern);
  const mixed = new Blob(['source = "T', Uint8Array.of(0xe9), 'lé"']);
  await assert.rejects(load(mixed), /:1: source cannot be .* mixes two encodings/);
  await assert.rejects(loadSettings({ config: "/absent/yagi.toml" }), /Cannot read the settings/);
});

test("the first mistake in the file is the one that is named", async () => {
  await assert.rejects(load("cec = 1\nadapter = true\nsauce = 1"), /:1: cec cannot be 1/);
  await assert.rejects(load("sauce = 1\ncec = 1"), /:1: there is no setting "sauce"/);
});

test("a key that JavaScript's objects also have is unknown like any other", async () => {
  for (const key of ["constructor", "__proto__", "toString"]) {
    await assert.rejects(load(`${key} = "a"`), /:1: there is no setting/);
    await assert.rejects(load(`[keys]\n${key} = "ok"`), /:2: there is no key/);
  }
});

test("every setting is in the manual", async () => {
  const manual = await Deno.readTextFile(`${ROOT}/docs/configuration.md`);
  for (const key of Object.keys(SETTING_FIELDS)) assert.match(manual, new RegExp(`\`\\[*${key}\\]*\``));
});
