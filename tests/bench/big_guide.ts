// A large XMLTV file such as an IPTV provider's, and its playlist. They are made once a day, and cached.
const CACHE = `${Deno.env.get("HOME")}/.cache/yagi-test-guides`;
/** Changes with what is written. */
const VERSION = 1;
const [MINUTE_MS, DAY_MS] = [60_000, 86_400_000];
const EVENTS_PER_CHANNEL = 340;
const CHANNELS_PER_MB = 6.25;
/** Most of a provider's entries have no guide. */
const ENTRIES_PER_CHANNEL = 8;
const MINUTES = [5, 15, 25, 30, 30, 30, 45, 55, 60, 60, 60, 90, 105, 120];
const CATEGORIES = ["News", "Drama", "Sport", "Film", "Kids", "Comedy", "Music", "Food &amp; Drink"];
const COUNTRIES = [
  ["uk", "en", "+0000", "the news of a and in with night life house world great story doctor's café “live”"],
  ["us", "en", "-0500", "the news of a to on for morning show family city last game R&amp;B isn&apos;t"],
  ["de", "de", "+0100", "der die und mit im Nachrichten Tatort Leben über große Küche für schöne Welt –"],
  ["fr", "fr", "+0100", "le la de et un journal été enquête cœur l’amour à première vie monde d&#39;or"],
  ["pl", "pl", "+0100", "i w na z się wiadomości miłość świat życie dzień dobry ojciec film który"],
  ["gr", "el", "+0200", "και το η με ειδήσεις ζωή κόσμος ταινία νύχτα στο"],
].map(([code, language, zone, words]) => ({ code, language, zone, words: words.split(" ") }));
/** Of twelve channels. */
const COUNTRY_TURNS = [0, 1, 2, 3, 0, 1, 2, 4, 0, 1, 3, 5];

function* partsOf(channels, fromMs) {
  let seed = 1;
  const below = (count) => Math.floor((seed = seed * 48271 % 0x7fffffff) / 0x7fffffff * count);
  const pick = (items) => items[below(items.length)];
  const some = (count, make) => Array.from({ length: count }, make);
  const capital = (text) => text[0].toUpperCase() + text.slice(1);
  const syllable = () => pick("bcdfghklmnprstvw") + pick("aeiou") + pick(["", "", "n", "r", "l"]);
  const madeUp = some(20_000, () => some(1 + below(3), syllable).join(""));
  const person = () => `${capital(pick(madeUp))} ${capital(pick(madeUp))}`;

  yield '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE tv SYSTEM "xmltv.dtd">\n<tv generator-info-name="bench">\n';
  for (const { id, name } of channels) {
    yield `  <channel id="${id}">\n    <display-name>${name}</display-name>
    <icon src="http://logos.invalid/${id}.png" />\n  </channel>\n`;
  }
  for (const { id, country: { language, zone, words } } of channels) {
    const phrase = (count) => capital(some(count, () => pick(below(2) ? words : madeUp)).join(" "));
    const text = (name, content) => `    <${name} lang="${language}">${content}</${name}>\n`;
    const time = (atMs) =>
      `${new Date(atMs + zone * 36_000).toISOString().slice(0, 19).replace(/\D/g, "")} ${zone}`;
    const series = some(60, () => phrase(1 + below(4)));
    let [startMs, xml] = [fromMs, ""];
    for (let count = 0; count < EVENTS_PER_CHANNEL; count++) {
      const stopMs = startMs + pick(MINUTES) * MINUTE_MS;
      xml += `  <programme start="${time(startMs)}" stop="${time(stopMs)}" channel="${id}">\n`;
      xml += text("title", below(4) ? pick(series) : phrase(2 + below(4)));
      if (!below(3)) xml += text("sub-title", phrase(2 + below(3)));
      if (below(12)) xml += text("desc", some(1 + below(3), () => `${phrase(9 + below(16))}.`).join(" "));
      if (!below(6)) {
        const actors = some(1 + below(3), () => `      <actor>${person()}</actor>\n`).join("");
        xml += `    <credits>\n      <director>${person()}</director>\n${actors}    </credits>\n`;
      }
      if (!below(8)) xml += `    <date>${1960 + below(65)}</date>\n`;
      if (below(4)) xml += text("category", pick(CATEGORIES));
      if (!below(10)) xml += `    <icon src="http://images.invalid/${below(1e9)}.jpg?w=320&amp;h=180" />\n`;
      if (!below(3)) xml += `    <episode-num system="xmltv_ns">${below(12)}.${below(24)}.</episode-num>\n`;
      if (!below(10)) {
        xml += `    <rating>\n      <value>${pick([6, 12, 16, "TV-PG"])}</value>\n    </rating>\n`;
      }
      xml += "  </programme>\n";
      startMs = stopMs;
    }
    yield xml;
  }
  yield "</tv>\n";
}

function* playlistOf(channels) {
  yield "#EXTM3U\n";
  for (const [index, { id, name }] of channels.entries()) {
    for (let copy = 0; copy < ENTRIES_PER_CHANNEL; copy++) {
      const number = index * ENTRIES_PER_CHANNEL + copy;
      const [tvgId, title] = copy ? ["", `Stream ${number}`] : [id, name];
      yield `#EXTINF:-1 tvg-id="${tvgId}" group-title="Group ${index % 40}",${title}\n`;
      yield `http://streams.invalid/${number}.ts\n`;
    }
  }
}

/** Whole or not at all, as another process may be waiting for the same file. */
function writeOnce(path, parts) {
  try {
    Deno.statSync(path);
  } catch {
    const draft = `${path}.${Deno.pid}`;
    for (const part of parts) Deno.writeTextFileSync(draft, part, { append: true });
    Deno.renameSync(draft, path);
  }
}

/**
 * 200 MB are 425,000 events of 1,250 channels, in a playlist of 10,000 entries. The events begin at `fromMs`, the next
 * midnight in UTC, so an import keeps them all. "news" is in many titles.
 */
export function bigGuide(megabytes = 200) {
  const day = Math.floor(Date.now() / DAY_MS);
  const edition = `${VERSION}-${day}`;
  Deno.mkdirSync(`${CACHE}/${edition}`, { recursive: true });
  for (const { name } of Deno.readDirSync(CACHE)) {
    if (name !== edition) Deno.removeSync(`${CACHE}/${name}`, { recursive: true });
  }
  const channels = Array.from({ length: Math.round(megabytes * CHANNELS_PER_MB) }, (_, index) => {
    const country = COUNTRIES[COUNTRY_TURNS[index % COUNTRY_TURNS.length]];
    return { id: `Channel${index}.${country.code}`, name: `Channel ${index}`, country };
  });
  const [xmltvPath, listPath] = ["xml", "m3u"].map((kind) => `${CACHE}/${edition}/${megabytes}.${kind}`);
  const fromMs = (day + 1) * DAY_MS;
  writeOnce(xmltvPath, partsOf(channels, fromMs));
  writeOnce(listPath, playlistOf(channels));
  const events = channels.length * EVENTS_PER_CHANNEL;
  return { xmltvPath, listPath, fromMs, channels: channels.length, events };
}

if (import.meta.main) console.log(bigGuide(Number(Deno.args[0] ?? 200)));
