// No logic may depend on the wording of a message, a notice or a label: it changes, and will be translated.
import { assert, test } from "../support/test.ts";

const ROOT = `${import.meta.dirname}/../..`;
const MESSAGE_NAME = /(message|error|reason|reasonOf|notice|label|heading|title|trouble|failure)$/i;
const SEARCHES = [
  "includes",
  "startsWith",
  "endsWith",
  "indexOf",
  "lastIndexOf",
  "match",
  "matchAll",
  "search",
];
const KEEPS_WORDING = ["toLowerCase", "toUpperCase", "trim", "slice", "toString"];
/** A code, such as "no-signal" or "ENOSPC", or what `typeof` gives. */
const CODE = /^([a-z\d-]*|[A-Z\d_]+)$/;
/** Two words, or a prefix such as "yagi: ". */
const PROSE = /[a-z]{2} [a-z]{2}|^[a-z]{2,}: $/i;

const calleeOf = ({ callee }) => callee.type === "ChainExpression" ? callee.expression : callee;
const methodOf = (call) => calleeOf(call).property?.name;

function isMessage(node) {
  switch (node?.type) {
    case "Identifier":
    case "PrivateIdentifier":
      return MESSAGE_NAME.test(node.name);
    case "MemberExpression":
      return isMessage(node.property);
    case "ChainExpression":
    case "TSNonNullExpression":
    case "TSAsExpression":
      return isMessage(node.expression);
    case "AssignmentExpression":
      return isMessage(node.left);
    case "CallExpression":
      if (node.callee.name === "String") return isMessage(node.arguments[0]);
      return isMessage(KEEPS_WORDING.includes(methodOf(node)) ? calleeOf(node).object : node.callee);
  }
  return false;
}

/** The source of each expression that decides by wording. */
function comparisonsIn(path, source) {
  const found = [];
  const report = ({ range }) => found.push(`${path}: ${source.slice(...range)}`);
  const constants = new Map();
  const textOf = (node) => {
    if (node?.type === "Identifier") return constants.get(node.name) ?? "";
    if (node?.type === "TemplateLiteral") return node.quasis.map(({ cooked }) => cooked).join("");
    return typeof node?.value === "string" ? node.value : "";
  };
  const isWording = (subject, other) =>
    PROSE.test(textOf(other)) || (isMessage(subject) && !CODE.test(textOf(other)));
  const visitor = {
    VariableDeclarator({ id, init }) {
      if (/^[A-Z_]+$/.test(id.name)) constants.set(id.name, textOf(init));
    },
    CallExpression(node) {
      const [method, [argument]] = [methodOf(node), node.arguments];
      // Cutting "cause: remedy" in two is layout, and holds in any wording.
      if (textOf(argument) === ": ") return;
      if (SEARCHES.includes(method) && (isMessage(calleeOf(node).object) || PROSE.test(textOf(argument)))) {
        report(node);
      } else if (["test", "exec"].includes(method) && isMessage(argument)) report(node);
    },
    BinaryExpression(node) {
      if (!["===", "!==", "==", "!="].includes(node.operator)) return;
      if (isWording(node.left, node.right) || isWording(node.right, node.left)) report(node);
    },
    SwitchStatement({ discriminant, cases }) {
      for (const each of cases) if (isWording(discriminant, each.test)) report(each.test);
    },
  };
  Deno.lint.runPlugin({ name: "wording", rules: { find: { create: () => visitor } } }, path, source);
  return found;
}

function* sourcePaths(folder) {
  for (const { name, isDirectory } of Deno.readDirSync(`${ROOT}/${folder}`)) {
    if (isDirectory) yield* sourcePaths(`${folder}/${name}`);
    else if (/\.tsx?$/.test(name)) yield `${folder}/${name}`;
  }
}

test("no logic compares a message's text", () => {
  const paths = ["ffi", "pipeline", "appliance"].flatMap((folder) => [...sourcePaths(folder)]);
  assert.deepEqual(
    paths.flatMap((path) => comparisonsIn(path, Deno.readTextFileSync(`${ROOT}/${path}`))),
    [],
  );
});

test("the rule catches the common forms, and lets codes and data pass", () => {
  const breaches = [
    'event.message.includes("full")',
    'String(reply.error).startsWith("There")',
    '(lastMessage = line).startsWith("x")',
    'line.startsWith("yagi: ")',
    'const PREFIX = "yagi: "; line.startsWith(PREFIX)',
    "/locked/.test(reasonOf(error))",
    "/tuner/.exec((error as Error).message.toLowerCase())",
    "failure?.message?.match(pattern)",
    'this.#screen.heading === "Radio"',
    '"Astra 19.2E" !== label',
    'text === "the disk is full"',
    'switch (page.title) { case "Guide": }',
  ];
  for (const source of breaches) {
    assert.equal(comparisonsIn("a.ts", `class A { #screen; a() { ${source} } }`).length, 1, source);
  }
  const sound = [
    'error.code === "busy"',
    'reason === "no-signal"',
    'path.endsWith(".rec")',
    "message !== last",
  ];
  for (const source of sound) assert.deepEqual(comparisonsIn("a.ts", source), []);
});
