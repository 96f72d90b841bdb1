// Whether an installed Yagi carries the whole web app, and the translations.
import { poMessages, poTags } from "../../appliance/i18n/po_files.ts";
import { launchBrowser } from "../support/browser.ts";
import { connectTo } from "../support/running.ts";
import { assert } from "../support/test.ts";

/** Relative to the page, the manifest or a script: each file that it names. */
const LINKS = /\/assets\/[\w.-]+|\/manifest\.webmanifest|(?<=(?:from|import)\(?")\.\/[\w-]+\.js/g;

/** The page, and all that it leads to, by path. */
async function fetchFiles({ web, token }) {
  const files = new Map([["/", ""]]);
  for (const path of files.keys()) {
    const url = new URL(path, web);
    const response = await fetch(url, { headers: { authorization: `Bearer ${token}` } });
    files.set(path, await response.text());
    assert.equal(response.status, 200, path);
    for (const link of files.get(path).match(LINKS) ?? []) {
      const { pathname } = new URL(link, url);
      if (!files.has(pathname)) files.set(pathname, "");
    }
  }
  return files;
}

async function assertFiles(urls) {
  const files = await fetchFiles(urls);
  const named = (pattern) => [...files].find(([path]) => pattern.test(path))?.[1] ?? "";
  assert.match([...files.values()].join(), /\/api\/session/);
  assert.match(named(/main-\w+\.css$/), /:root/);
  for (const tag of poTags()) {
    assert.deepEqual(JSON.parse(named(new RegExp(`/messages-${tag}-`))), await poMessages(tag), tag);
  }
  // The server translates this page itself, from the files that the screen uses too.
  const pairing = await fetch(new URL("/pair", urls.web), { headers: { "accept-language": "de" } });
  assert.match(await pairing.text(), /Mit Yagi koppeln/);
}

async function assertRunsInGerman({ web }) {
  await using browser = await launchBrowser();
  await using tab = await browser.open(web, { locale: "de-DE" });
  // With no channels, the app goes to its set-up by itself.
  await tab.page.getByRole("heading", { name: "Willkommen bei Yagi" }).waitFor();
  await tab.page.getByRole("link", { name: "Aufnahmen" }).click();
  await tab.page.getByRole("heading", { name: "Aufnahmen", exact: true }).waitFor();
}

/** `yagi` runs an installed Yagi on this network, and rejects if it fails. Its current folder is `folder` from here. */
export async function assertServesWebApp(yagi, folder, { inBrowser = false } = {}) {
  const serving = yagi("serve", "--listen", "127.0.0.1:0", "--control", "web/control", "--state-dir", "web");
  const ended = serving.then(({ stderr }) => Promise.reject(new Error(`The server ended: ${stderr}`)));
  using client = await Promise.race([connectTo(`${folder}/web/control`), ended]);
  try {
    const urls = await client.send("pair");
    await assertFiles(urls);
    if (inBrowser) await assertRunsInGerman(urls);
  } finally {
    await client.send("quit");
    await serving;
    Deno.removeSync(`${folder}/web`, { recursive: true });
  }
}
