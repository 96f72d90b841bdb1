import { Core } from "../../appliance/core/core.ts";
import { loadSettings } from "../../appliance/settings/load_settings.ts";
import { Television } from "../../appliance/viewer/television.ts";
import { nextState } from "../../appliance/viewer/television_state.ts";
import { makeClip } from "../support/clips.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

test("a television goes through its states, and nothing sets them from outside", async () => {
  using folder = scratchFolder();
  const file = (path) => ({ source: { kind: "file", path }, selection: {} });
  const clip = file(await makeClip(`${folder.path}/clip.ts`, { seconds: 20, video: null }));
  await using core = new Core(await loadSettings({ config: "/dev/null", "state-dir": folder.path }));
  await using television = new Television(core, { display: "none", audioDevice: "none" }, { onEvent() {} });
  assert.equal(television.state, "idle");

  const showing = television.show(clip);
  assert.equal(television.state, "switching");
  await showing;
  assert.equal(television.state, "playing");
  await television.detach();
  assert.equal(television.state, "suspended");
  await television.attach();
  assert.equal(television.state, "playing");

  await television.stop({ byViewer: true });
  await television.stop();
  assert.equal(television.state, "stopped");
  await assert.rejects(television.show(file(`${folder.path}/missing.ts`)), { code: "unreadable-source" });
  assert.equal(television.state, "idle");

  for (const name of ["state", "stopped", "isIdle", "attended", "current", "service", "audioPid"]) {
    assert.throws(() => television[name] = null, TypeError, name);
  }
});

test("a change that is not in the table is refused", () => {
  assert.throws(() => nextState("stopped", "begin"), /"stopped" cannot take "begin"/);
});
