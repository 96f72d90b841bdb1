// What a module imports and names, from Deno's own parser, so that comments and layout do not matter.
import { dirname, join } from "node:path";

const keyOf = (node) => node.name ?? node.value;
const isDeno = (node) => node?.name === "Deno" || node?.property?.name === "Deno";

/** Relative imports are given from the top of the project. */
export function moduleFacts(path, source) {
  const facts = { path, imports: [], denoMembers: [], strings: [], commands: [], identifiers: new Set() };
  const addImport = (literal) => {
    const specifier = literal?.value ?? literal?.quasis?.[0].cooked;
    if (typeof specifier !== "string") return;
    facts.imports.push(specifier.startsWith(".") ? join(dirname(path), specifier) : specifier);
  };
  const visitor = {
    ImportDeclaration: (node) => addImport(node.source),
    ImportExpression: (node) => addImport(node.source),
    ExportAllDeclaration: (node) => addImport(node.source),
    ExportNamedDeclaration: (node) => addImport(node.source),
    TSImportType: (node) => addImport(node.argument.literal ?? node.argument),
    Identifier: (node) => facts.identifiers.add(node.name),
    Literal: (node) => typeof node.value === "string" && facts.strings.push(node.value),
    TemplateElement: (node) => facts.strings.push(node.raw),
    MemberExpression: (node) => isDeno(node.object) && facts.denoMembers.push(keyOf(node.property)),
    TSQualifiedName: (node) => isDeno(node.left) && facts.denoMembers.push(node.right.name),
    VariableDeclarator(node) {
      if (!isDeno(node.init)) return;
      for (const { key } of node.id.properties ?? []) if (key) facts.denoMembers.push(keyOf(key));
    },
    NewExpression({ callee, arguments: [program] }) {
      if (keyOf(callee.property ?? callee) !== "Command") return;
      facts.commands.push(program.value ?? program.quasis?.map((part) => part.cooked).join("") ?? "");
    },
  };
  Deno.lint.runPlugin({ name: "facts", rules: { collect: { create: () => visitor } } }, path, source);
  return facts;
}
