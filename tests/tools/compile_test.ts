// DENORT_BIN and a proxy on the loopback keep every `deno compile` here off the network.
import config from "../../deno.json" with { type: "json" };
import { HEADLESS } from "../support/programs.ts";
import { connectTo } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { execute, namesIn, ROOT, scratchFolder } from "./scratch.ts";

const SMALL_PROGRAM = {
  "main.ts": `
    const [command, ...rest]: string[] = Deno.args;
    if (command === "--version") console.log("small 1.2.3");
    if (command === "args") console.log(JSON.stringify(rest));
    if (command === "asset") console.log(await (await import("./data/read.ts")).read());
    if (command === "worker") (await import("./threads/spawn.ts")).spawn();
    if (command === "echo") {
      Deno.addSignalListener("SIGTERM", () => Deno.exit(42));
      await Deno.stdin.readable.pipeTo(Deno.stdout.writable);
    }`,
  "data/read.ts": 'export const read = () => Deno.readTextFile(new URL("./asset.txt", import.meta.url));',
  "data/asset.txt": "from the asset",
  "threads/spawn.ts": `export function spawn() {
    const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }) => { console.log(data); worker.terminate(); };
  }`,
  "threads/worker.ts": 'postMessage((await import("../stage.ts")).answer);',
  "stage.ts": 'export const answer: string = "from the stage";',
};

/** Calls one of the tools on the program in `root`, in a process with its own environment. */
function callTool(file, name, root, env) {
  const program = {
    root,
    version: "1.2.3",
    main: "main.ts",
    worker: "threads/worker.ts",
    assets: ["data/asset.txt"],
  };
  const code = `import { ${name} } from "${new URL(`../../tools/executable/${file}`, import.meta.url)}";
    console.log(await ${name}(${JSON.stringify(program)}, Deno.args[0]));`;
  return execute(Deno.execPath(), { args: ["eval", code, `${root}/out/small`], env });
}

async function webAppScriptOf(executable, folder) {
  await using _ = new Deno.Command(executable, {
    args: ["serve", "--listen", "127.0.0.1:0", "--control", `${folder}/control`],
    cwd: "/",
    clearEnv: true,
    env: { CONFIGURATION_DIRECTORY: folder, STATE_DIRECTORY: folder, YAGI_DISCOVERY: "off" },
    stderr: "null",
    stdout: "null",
  }).spawn();
  using client = await connectTo(`${folder}/control`);
  const { web, token } = await client.send("pair");
  const get = async (path) =>
    await (await fetch(new URL(path, web), { headers: { authorization: `Bearer ${token}` } })).text();
  return await get(/<script .*src="(.*?)"/.exec(await get("/"))[1]);
}

/** Each file and each of Node's modules costs time at every start. Deno logs the latter. */
async function loadedByPlaying(executable, folder, unpackedName) {
  const { code, stderr } = await execute(executable, {
    args: [`${ROOT}/appliance/app/demo/demo.m2t`, ...HEADLESS, "--control", "none", "--duration", "0.1"],
    clearEnv: true,
    env: { CONFIGURATION_DIRECTORY: folder, STATE_DIRECTORY: folder, DENO_LOG_LAZY_LOAD: "1" },
  });
  assert.equal(code, 0, stderr);
  const unpacked = `/var/tmp/${namesIn("/var/tmp").find((entry) => entry.startsWith(unpackedName))}`;
  const files = new Set(namesIn(unpacked).filter((name) => name.startsWith("watch-")));
  for (const file of files) {
    const code = Deno.readTextFileSync(`${unpacked}/${file}`);
    for (const [chunk] of code.matchAll(/chunk-\w+\.js(?=";)/g)) files.add(chunk);
  }
  return { files: files.size, isolatesWithNode: stderr.match(/lazy_script \S+internal\/errors\.ts/g).length };
}

test("Yagi's executable answers --version, serves the web app and plays with few modules, from another folder with an empty environment", async () => {
  using scratch = scratchFolder();
  const file = `${scratch.path}/yagi`;
  const env = { DENORT_BIN: `${scratch.path}/absent` };
  const build = await execute(Deno.execPath(), { args: ["task", "compile", file], cwd: ROOT, env });
  assert.equal(build.code, 0, build.stderr);

  const before = namesIn("/var/tmp");
  const { code, stdout, stderr } = await execute(file, { args: ["--version"], cwd: "/", clearEnv: true });
  const script = await webAppScriptOf(file, scratch.path);
  const name =
    /^yagi_name=(.*)$/m.exec(new TextDecoder().decode(Deno.readFileSync(file).subarray(0, 1000)))[1];
  const loaded = await loadedByPlaying(file, scratch.path, name);
  for (
    const made of namesIn("/var/tmp").filter((entry) => entry.startsWith(name) && !before.includes(entry))
  ) {
    Deno.removeSync(`/var/tmp/${made}`, { recursive: true });
  }
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  assert(stdout.includes(config.version), stdout);
  assert(script.includes("/api/session"), script.slice(0, 200));
  assert(loaded.files > 1 && loaded.files < 80, `Watching imports ${loaded.files} files`);
  assert.equal(loaded.isolatesWithNode, 1);
});

test("with a plain Deno for denort, the self-extracting form is made, and acts as the program", async (t) => {
  using source = scratchFolder(SMALL_PROGRAM);
  const env = { DENORT_BIN: Deno.execPath() };
  const build = await callTool("build_executable.ts", "buildExecutable", source.path, env);
  assert.equal(build.stdout, "self-extracting\n", build.stderr);
  assert.match(build.stderr, /deno compile gave no working executable/);
  assert.deepEqual(namesIn(`${source.path}/out`), ["small"]);

  using home = scratchFolder({
    "deno.json": "{ broken",
    "deno.lock": "{ broken",
    "package.json": '{ "type": "commonjs", "dependencies": { "absent": "file:absent" } }',
  });
  const file = `${home.path}/small`;
  Deno.copyFileSync(`${source.path}/out/small`, file);
  for (const name of Object.keys(SMALL_PROGRAM)) Deno.removeSync(`${source.path}/${name}`);
  const options = { cwd: home.path, clearEnv: true, env: { HOME: home.path } };
  async function outputFor(...args) {
    const { code, stdout, stderr } = await execute(file, { args, ...options });
    assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
    return stdout.trim();
  }

  await t.test("arguments pass unchanged, whatever configuration lies around", async () => {
    const args = ["two words", "", "--", "--help", "*", "$HOME"];
    assert.deepEqual(JSON.parse(await outputFor("args", ...args)), args);
  });
  await t.test("workers and assets are carried", async () => {
    assert.equal(await outputFor("worker"), "from the stage");
    assert.equal(await outputFor("asset"), "from the asset");
  });
  await t.test("standard input, signals and the exit status pass", async () => {
    const child = new Deno.Command(file, { args: ["echo"], stdin: "piped", stdout: "piped", ...options })
      .spawn();
    const [input, output] = [child.stdin.getWriter(), child.stdout.getReader()];
    await input.write(Uint8Array.of(0x47));
    assert.deepEqual((await output.read()).value, Uint8Array.of(0x47));
    child.kill("SIGTERM");
    assert.equal((await child.status).code, 42);
    await Promise.all([input.close(), output.cancel()]);
  });
  await t.test("V8's code cache is kept in the private folder", () => {
    const [folder, ...others] = namesIn(`${home.path}/.cache`);
    assert.deepEqual(others, []);
    assert(namesIn(`${home.path}/.cache/${folder}/cache`).some((name) => name.startsWith("v8_code_cache")));
  });
});

test("a network that never answers ends the denort attempt in seconds", { timeout: 60_000 }, async () => {
  using source = scratchFolder({ ...SMALL_PROGRAM, "out/.keep": "" });
  using silentProxy = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const proxy = `http://127.0.0.1:${silentProxy.addr.port}`;
  const proxies = { HTTPS_PROXY: proxy, https_proxy: proxy, NO_PROXY: "", no_proxy: "" };
  const env = { ...proxies, DENO_DIR: `${source.path}/empty-cache` };
  const { stderr } = await callTool("deno_compile.ts", "denoCompile", source.path, env);
  assert.match(stderr, /denort runtime cannot be downloaded/);
});

test("a build that fails leaves the earlier executable", async () => {
  using source = scratchFolder({
    ...SMALL_PROGRAM,
    "threads/spawn.ts": "export {};",
    "out/small": "earlier",
  });
  const env = { DENORT_BIN: `${source.path}/absent` };
  const { code, stderr } = await callTool("build_executable.ts", "buildExecutable", source.path, env);
  assert.equal(code, 1);
  assert.match(stderr, /Cannot bundle threads\/worker\.ts/);
  assert.deepEqual(namesIn(`${source.path}/out`), ["small"]);
  assert.equal(Deno.readTextFileSync(`${source.path}/out/small`), "earlier");
});
