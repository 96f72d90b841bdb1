// The manual's links, paths, tasks and command lines lead to things that exist.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import project from "../deno.json" with { type: "json" };
import { COMMANDS } from "../appliance/cli/commands.ts";
import { parseCommandLine } from "../appliance/cli/parse_command_line.ts";
import { SCHEMAS } from "../appliance/commands/schemas.ts";
import { ROOT } from "./support/programs.ts";
import { assert, test } from "./support/test.ts";

const read = (path) => Deno.readTextFileSync(join(ROOT, path));
const exists = (path) => existsSync(join(ROOT, path));
const captures = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

function filesUnder(path) {
  if (Deno.statSync(join(ROOT, path)).isFile) return [path];
  return [...Deno.readDirSync(join(ROOT, path))].flatMap(({ name }) => filesUnder(`${path}/${name}`));
}

const MANUAL = ["README.md", ...filesUnder("docs").filter((path) => path.endsWith(".md"))];
const PAGES = [...MANUAL, "tests/rig/README.md"];
const FENCED = /^```.*\n[^]*?^```$/gm;
const prose = (markdown) => markdown.replace(FENCED, "");
const inlineCode = (markdown) => captures(prose(markdown), /`([^`]+)`/g);

/** As GitHub makes them from the headings. */
function anchorsOf(markdown) {
  return captures(prose(markdown), /^#+ (.*)$/gm)
    .map((heading) => heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-"));
}

/** `target` is a path from the top of the project, with or without an anchor. */
function isBroken(target) {
  const [path, anchor] = target.split("#");
  return !exists(path) || (anchor !== undefined && !anchorsOf(read(path)).includes(anchor));
}

function linksOf(page, markdown) {
  return captures(prose(markdown), /\]\(([^)]+)\)/g)
    .filter((link) => !/^https?:/.test(link))
    .map((link) => link.startsWith("#") ? page + link : join(dirname(page), link));
}

/** The arguments of each `yagi` in a shell block or in inline code. */
function commandLinesOf(markdown) {
  const lines = captures(markdown, /^```sh\n([^]*?)^```$/gm).flatMap((block) => block.split("\n"));
  return [...lines, ...inlineCode(markdown)]
    .flatMap((line) =>
      captures(line, /(?:^|sudo |task |[&;] )(?:dist\/)?yagi((?: +(?:"[^"]*"|[^\s#|>;']+))*)(?=$|[\s;'])/g)
    )
    .map((rest) => (rest.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replace(/^["[]|["\]]$/g, "")));
}

/** @throws if Yagi would refuse the subcommand, the command of `ctl` or a flag. */
function checkCommandLine(args) {
  const { words: [first = "", second = ""], options } = parseCommandLine(args);
  const isCommand = Object.hasOwn(COMMANDS, first);
  // Yagi would take any other word for a channel, but the manual's channels have capitals.
  assert.ok(isCommand || !/^[a-z][a-z-]*$/.test(first), `There is no subcommand ${first}`);
  if (first === "ctl" && /^[a-z]/.test(second)) {
    assert.ok(second === "help" || Object.hasOwn(SCHEMAS, second), `There is no command ${second}`);
  }
  const allowed = [...COMMANDS[isCommand ? first : "play"].options, "help", "version"];
  for (const option of Object.keys(options)) {
    assert.ok(allowed.includes(option), `--${option} is out of place`);
  }
}

for (const page of PAGES) {
  test(`${page} has working links and command lines`, () => {
    const markdown = read(page);
    assert.deepEqual(linksOf(page, markdown).filter(isBroken), []);
    for (const args of commandLinesOf(markdown)) {
      assert.doesNotThrow(() => checkCommandLine(args), `yagi ${args.join(" ")}`);
    }
  });
}

test("the source files and tasks that the manual names exist", () => {
  const text = MANUAL.map(read).join("\n");
  const paths = captures(text, /[` ]((?:appliance|pipeline|ffi|tools|tests)\/[\w./-]*[\w/])/g);
  const tasks = [...captures(text, /deno task ([a-z][\w:-]*)/g), ...captures(text, /`(bench:\w+)`/g)];
  assert.ok(paths.length > 0 && tasks.length > 0);
  assert.deepEqual(paths.filter((path) => !exists(path)), []);
  assert.deepEqual(tasks.filter((task) => !Object.hasOwn(project.tasks, task)), []);
});

test("the README lists every page", () => {
  const linked = ["README.md", ...linksOf("README.md", read("README.md"))];
  assert.deepEqual(MANUAL.filter((page) => !linked.includes(page)), []);
});

test("the manual has every subcommand, and every command of ctl", () => {
  const spans = inlineCode(read("docs/control.md")).map((code) => code.replace(/[[\]]/g, ""));
  const names = [...Object.keys(COMMANDS).map((name) => `yagi ${name}`), ...Object.keys(SCHEMAS)];
  assert.deepEqual(names.filter((name) => !spans.some((code) => `${code} `.startsWith(`${name} `))), []);
});

test("the pages that the source names exist", () => {
  const files = ["main.ts", "mod.ts", "package.json", ".ci", "ffi", "pipeline", "appliance", "tools", "tests"]
    .flatMap(filesUnder).filter((path) => !/\.(m2t|png|sqlite)$|\.rec\//.test(path));
  const named = files.flatMap((path) =>
    captures(read(path), /\b(docs\/[\w-]+\.(?:md|png)(?:#[\w-]+)?)/g).map((target) => ({ path, target }))
  );
  assert.ok(named.length > 0);
  assert.deepEqual(named.filter(({ target }) => isBroken(target)), []);
});

test("the checks find a bad link, anchor, subcommand and flag", () => {
  const links = "[a](absent.md) [b](#absent) [c](#limits) [d](LICENSE)";
  assert.deepEqual(linksOf("README.md", links).filter(isBroken), ["absent.md", "README.md#absent"]);

  const lines = commandLinesOf(
    '`yagi skan`, `yagi ctl skipp`\n```sh\nsudo dist/yagi scan --kiosk # no\nyagi "BBC One" --absent | gzip\n```\n',
  );
  assert.deepEqual(lines, [["scan", "--kiosk"], ["BBC One", "--absent"], ["skan"], ["ctl", "skipp"]]);
  for (const args of lines) assert.throws(() => checkCommandLine(args));
});
