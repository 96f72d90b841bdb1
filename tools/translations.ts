// Merges the source's messages into every .po file, or into those that are named, which may be new.
import { PO_FOLDER, poTags, readPo } from "../appliance/i18n/po_files.ts";
import { merge, problemsOf } from "./translations/catalogue.ts";
import { extractMessages } from "./translations/extract.ts";

const SHOWN_PROBLEMS = 10;

const messages = extractMessages();
for (const tag of Deno.args.length ? Intl.getCanonicalLocales(Deno.args) : poTags()) {
  const file = poTags().includes(tag) ? await readPo(tag) : null;
  await Deno.writeTextFile(`${PO_FOLDER}/${tag}.po`, merge(tag, file, messages));
  const problems = problemsOf(tag, await readPo(tag), messages);
  console.log(`${tag}.po has ${messages.length} messages, and ${problems.length} problems`);
  for (const problem of problems.slice(0, SHOWN_PROBLEMS)) console.log(`  ${problem}`);
}
