// Finds the messages in the source, by its syntax tree.
import { parse } from "@babel/parser";
import { type Message, messageKey, PLACEHOLDER } from "../../appliance/i18n/locale.ts";

const ROOT = new URL("../../", import.meta.url);
/** The parameters of each function that must be literals. The placeholders' values follow them, and any count. */
const LITERALS = new Map<string, (keyof Message)[]>([
  ["t", ["id"]],
  ["tn", ["id", "plural"]],
  ["tc", ["context", "id"]],
]);

export interface SourceMessage extends Message {
  /** No line numbers, or each edit would change every .po file. */
  paths: string[];
  comments: string[];
}

/** As much of Babel's nodes as is read here. */
interface Node {
  type: string;
  loc: { start: { line: number }; end: { line: number } };
  name?: string;
  value?: string;
  callee?: Node;
  key?: Node;
  imported?: Node;
  local?: Node;
  arguments?: Node[];
  properties?: Node[];
}

export function nodesIn(value: unknown, found: Node[] = []): Node[] {
  if (typeof value !== "object" || value === null) return found;
  if ("type" in value) found.push(value as Node);
  for (const [key, child] of Object.entries(value)) if (key !== "loc") nodesIn(child, found);
  return found;
}

export function placeholdersIn(text: string): string[] {
  return [...new Set([...text.matchAll(PLACEHOLDER)].map(([, name]) => name))].sort();
}

/** @throws {Error} for a text that is not a literal, or a placeholder that is given no value. */
function messageOf(call: Node, name: string, where: string): Message {
  const parts = LITERALS.get(name)!;
  const message: Message = { id: "" };
  parts.forEach((part, index) => {
    const { type, value } = call.arguments![index] ?? {};
    if (type !== "StringLiteral" || !value) throw new Error(`${where}: ${name}() needs a string literal`);
    message[part] = value;
  });
  const values = call.arguments![parts.length + (message.plural ? 1 : 0)];
  const keys = values ? values.properties?.map(({ key }) => key?.name ?? key?.value) : [];
  if (!keys || keys.includes(undefined)) return message;
  const missing = placeholdersIn(message.id + (message.plural ?? ""))
    .find((each) => !keys.includes(each) && !(message.plural && each === "count"));
  if (missing) throw new Error(`${where}: {${missing}} is given no value`);
  return message;
}

export function messagesIn(path: string, source: string): SourceMessage[] {
  const { program, comments } = parse(source, {
    sourceType: "module",
    attachComment: false,
    plugins: ["typescript", ...path.endsWith("x") ? ["jsx" as const] : []],
  });
  const nodes = nodesIn(program);
  const functions = new Map(
    nodes.filter(({ imported }) => LITERALS.has(imported?.name ?? ""))
      .map(({ local, imported }) => [local!.name, imported!.name!]),
  );
  const hints = (comments ?? []).filter(({ value }) => /^[\s*]*Translators:/.test(value));
  const calls = nodes.filter(({ type, callee }) => type === "CallExpression" && functions.has(callee!.name))
    .sort((a, b) => a.loc.start.line - b.loc.start.line);
  // A comment is for the first call after it.
  const callAfter = (line: number): Node | undefined => calls.find(({ loc }) => loc.start.line >= line);
  return calls.map((call) => ({
    ...messageOf(call, functions.get(call.callee!.name)!, `${path}:${call.loc.start.line}`),
    paths: [path],
    comments: hints.filter(({ loc }) => callAfter(loc!.end.line) === call)
      .map(({ value }) => value.replace(/^[\s*]*Translators:/, "").trim()),
  }));
}

export function* sourcePaths(folder: string): Generator<string> {
  const entries = [...Deno.readDirSync(new URL(folder, ROOT))].sort((a, b) => a.name < b.name ? -1 : 1);
  for (const { name, isDirectory } of entries) {
    if (isDirectory) yield* sourcePaths(`${folder}${name}/`);
    else if (/\.tsx?$/.test(name)) yield folder + name;
  }
}

/** Each once, in the order of the source. */
export function extractMessages(): SourceMessage[] {
  const messages = new Map<string, SourceMessage>();
  for (const path of sourcePaths("appliance/")) {
    const source = Deno.readTextFileSync(new URL(path, ROOT));
    // Parsing only what can import the functions saves seconds.
    for (const message of /\/(text|i18n)\.ts"/.test(source) ? messagesIn(path, source) : []) {
      const known = messages.get(messageKey(message)) ?? message;
      if (known.plural !== message.plural) {
        throw new Error(`${path}: "${message.id}" has another plural in ${known.paths[0]}`);
      }
      messages.set(messageKey(message), {
        ...known,
        paths: [...new Set([...known.paths, path])],
        comments: [...new Set([...known.comments, ...message.comments])],
      });
    }
  }
  return [...messages.values()];
}
