// The page that says how to pair, and the URL in the QR code, which moves its token into a cookie.
import { findLocale } from "../../i18n/languages.ts";
import { ENGLISH, type Locale } from "../../i18n/locale.ts";
import { t, tc, type Text, wordsOf } from "../../i18n/text.ts";
import { cookieFor } from "./credentials.ts";
import { HttpError } from "./errors.ts";
import type { Route, RouteContext } from "./route.ts";

const MAX_LANGUAGES = 20;
const STYLE = `
:root { color-scheme: light dark; font: 1.05rem/1.5 system-ui, sans-serif }
body { margin: 0; background: light-dark(#f4f5f7, #101318); color: light-dark(#171a20, #eceff4) }
main { max-width: 28rem; margin: 12vh auto; padding: 0 1.25rem }
h1 { line-height: 1.2 }
li { margin: .5rem 0 }
form { display: flex; flex-wrap: wrap; gap: .5rem; margin: 1.5rem 0 }
label { flex-basis: 100% }
input, button { font: inherit; padding: .6rem 1rem; border: 1px solid #7b8494; border-radius: .6rem }
input { flex: 1; min-width: 0; font-family: monospace }
[role=alert] { padding: .75rem 1rem; border-left: .25rem solid #d9483b; background: #d9483b22 }`;

/** Puts a text into the browser's language, as HTML. */
type Say = (text: Text) => string;

function howToPair(say: Say): string {
  const menu = t("On the television, open the menu and choose “{settings}”, then “{network}”.", {
    settings: t("Settings"),
    network: t("Phone and network"),
  });
  return `<h1>${say(t("Pair with Yagi"))}</h1>
<p>${say(t("Scan Yagi's QR code with this device's camera. To see the code:"))}</p>
<ul><li>${say(menu)}</li>
<li>${say(t("Or run this in a terminal on the box:"))} <code>yagi pair</code></li></ul>
<form action="/pair">
<label for="code">${say(t("With no camera, type the pairing code that is shown beside it"))}</label>
<input id="code" name="code" required autocomplete="off" autocapitalize="none" spellcheck="false">
<button>${say(tc("verb", "Pair"))}</button></form>
<p>${say(t("Paired already?"))} <a href="/">${say(t("Open Yagi"))}</a></p>`;
}

function refused(say: Say): string {
  const reason = t("That code does not pair: it is mistyped, revoked, or only for watching.");
  return `<p role="alert">${say(reason)}</p>${howToPair(say)}`;
}

function paired(say: Say): string {
  return `<h1>${say(t("Paired"))}</h1><p><a href="/">${say(t("Open Yagi"))}</a></p>`;
}

/** Browsers list their languages with the best first. */
async function localeOf(c: RouteContext): Promise<Locale> {
  const wanted = c.req.header("accept-language")?.split(",", MAX_LANGUAGES) ?? [];
  return await findLocale(wanted.map((each) => each.split(";")[0].trim())) ?? ENGLISH;
}

/** It loads nothing, as nothing else is served without a token. */
async function page(
  c: RouteContext,
  write: (say: Say) => string,
  status: number,
  headers: Record<string, string> = {},
): Promise<Response> {
  const locale = await localeOf(c);
  const body = write((text) => wordsOf(text, locale).replaceAll("&", "&amp;").replaceAll("<", "&lt;"));
  const nonce = crypto.randomUUID();
  const html = `<!doctype html><html lang="${locale.tag}"><meta charset="utf-8"><title>Yagi</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<style nonce="${nonce}">${STYLE}</style><main>${body}</main></html>`;
  const policy = `default-src 'none'; style-src 'nonce-${nonce}'; img-src data:; base-uri 'none'; ` +
    "form-action 'self'; frame-ancestors 'none'";
  return new Response(html, {
    status,
    headers: { "content-type": "text/html; charset=utf-8", "content-security-policy": policy, ...headers },
  });
}

async function pair(c: RouteContext, token: string): Promise<Response> {
  try {
    if ((await c.var.authenticate(token)).role !== "control") return page(c, refused, 403);
  } catch (error) {
    if (!(error instanceof HttpError)) throw error;
    return page(c, refused, error.status, error.headers);
  }
  // After a redirect the visit would still count as another site's, and get no SameSite=Strict cookie.
  // An instant refresh also takes this URL's place in the history.
  return page(c, paired, 200, {
    "set-cookie": cookieFor(token, c.var.origin),
    refresh: "0; url=/",
  });
}

export const PAIR_ROUTES: Route[] = [
  {
    method: "GET",
    path: "/pair",
    access: "none",
    handle(c): Response | Promise<Response> {
      const code = c.req.query("code");
      return code ? pair(c, code.toLowerCase().replace(/[\s-]/g, "")) : page(c, howToPair, 200);
    },
  },
  { method: "GET", path: "/pair/:token", access: "none", handle: (c) => pair(c, c.req.param("token")!) },
];
