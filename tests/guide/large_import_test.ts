// What makes a large import fast gives the same events as the slow way, and a file over a limit is refused early.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import sax from "sax";
import { Guide } from "../../appliance/guide/guide.ts";
import { importXmltv } from "../../appliance/guide/xmltv/import_xmltv.ts";
import { MAX_PROGRAMMES } from "../../appliance/guide/xmltv/limits.ts";
import { precheck } from "../../appliance/guide/xmltv/precheck.ts";
import { XmlReader } from "../../appliance/guide/xmltv/xml_reader.ts";
import { formatXmltvTime, parseXmltvTime } from "../../appliance/guide/xmltv/xmltv_time.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { HOUR } from "./tables.ts";

const NOON = Date.UTC(2031, 2, 1, 12);
const [ONE, TWO] = [{ name: "one" }, { name: "two" }];
const chunksOf = (...parts) => ReadableStream.from(parts.map((part) => Buffer.from(part)));
const programme = (id, hour, hours, title) =>
  `<programme channel="${id}" start="${formatXmltvTime(NOON + hour * HOUR)}" stop="${
    hours ? formatXmltvTime(NOON + (hour + hours) * HOUR) : ""
  }"><title>${title}</title></programme>`;

function openGuide() {
  const stack = new DisposableStack();
  const clock = { nowMs: NOON };
  const guide = stack.use(
    Guide.open({ state_dir: stack.use(scratchFolder()).path }, () => clock.nowMs, assert.fail),
  );
  const line = ({ startMs, seconds, title }) => `${(startMs - NOON) / HOUR}+${seconds / 3600} ${title}`;
  return {
    clock,
    guide,
    add: (programmes, more) =>
      importXmltv(guide, [ONE, TWO], {
        name: "tv.xml",
        chunks: chunksOf("<tv>", ...programmes, "</tv>"),
        ...more,
      }),
    lines: (channel) => guide.eventsBetween(channel, 0, Infinity).map(line),
    [Symbol.dispose]: () => stack.dispose(),
  };
}

test("elements that are scanned read as sax reads them, however they are damaged", () => {
  const record =
    `\n<p a="1 b='2'" b='&lt;3' a="4">\n<t a="&#x41;">A &amp; B</t><e/><c>x<n>y</n><![CDATA[<&amp;]]></c></p>`;
  const damage = fc.constantFrom(
    ...`< > & " ' / = &AMP; &Eacute; &#0; &#X41; &#146; &#55357; &#xFFFE; &a-b; &own; <t> </t> <T>z</T> <e/>`
      .split(" "),
    ...[
      "<![CDATA[",
      "]]>",
      "<!--",
      "-->",
      "<?",
      "?>",
      "<p>",
      "</p>",
      " b=5",
      " b",
      ' B="6"',
      "\r\n",
      "\u00a0",
      "",
    ],
  );
  const opened = (name, a, b) => `\0${name} ${a} ${b}\0`;
  const read = (text, cut) => {
    let events = "";
    const reader = new XmlReader({
      wantsText: true,
      onOpen: (tag) => events += opened(tag.name, tag.attribute("a"), tag.attribute("b")),
      onText: (text) => events += text,
      onClose: () => events += "\x01",
    }, ["p"]);
    for (const piece of [text.slice(0, cut), text.slice(cut)]) reader.push(piece);
    reader.flush();
    return [events, reader.line];
  };
  const readBySax = (text) => {
    let events = "";
    const parser = sax.parser(false, { lowercase: true, noscript: true }).write("<root>");
    parser.onopentag = ({ name, attributes: { a, b } }) => events += opened(name, a, b);
    parser.ontext = parser.oncdata = (text) => events += text;
    parser.onclosetag = () => events += "\x01";
    parser.write(text);
    return [events, parser.line + 1];
  };
  const place = fc.nat(3 * record.length);
  fc.assert(
    fc.property(fc.array(fc.tuple(place, fc.nat(2), damage), { maxLength: 3 }), place, (edits, cut) => {
      const damaged = edits.reduce(
        (text, [at, count, part]) => text.slice(0, at) + part + text.slice(at + count),
        record.repeat(3),
      );
      assert.deepEqual(read(`<tv>${damaged}</tv>`, cut), readBySax(`<tv>${damaged}</tv>`));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test("a time in the usual form reads as it does in another, in range or not", () => {
  const digits = (max) => fc.nat(max).map((value) => String(value).padStart(2, "0"));
  const fields = fc.tuple(digits(40), digits(13), digits(32), digits(25), digits(61), digits(61));
  fc.assert(
    fc.property(fields, fc.constantFrom("+0000", "-0330", "+1400", "+1500", "+0160"), (parts, zone) => {
      const time = `20${parts.join("")}`;
      assert.equal(parseXmltvTime(`${time} ${zone}`), parseXmltvTime(`${time}${zone}`));
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test("long channels are stored whole in any order, revised by a second import, and expired", async () => {
  using state = openGuide();
  const hours = Array.from({ length: 330 }, (_, hour) => hour);
  // Without stops, each ends with the next, wherever the channel is split.
  const mixed = hours.flatMap((
    hour,
  ) => [programme("one", 2 * hour, 0, hour), programme("two", 329 - hour, 1, "T")]);
  assert.equal((await state.add([...mixed, programme("two", 200, 1, "T")])).redundant, 1);
  assert.deepEqual(state.lines(ONE), hours.map((hour) => `${2 * hour}+${hour < 329 ? 2 : 1} ${hour}`));
  assert.deepEqual(state.lines(TWO), hours.map((hour) => `${hour}+1 T`));

  await state.add([
    programme("two", 0, 1, "T"),
    programme("two", 1, 1, "New"),
    programme("two", 2.75, 2.5, "Film"),
  ]);
  assert.deepEqual(state.lines(TWO).slice(0, 5), ["0+1 T", "1+1 New", "2+1 T", "2.75+2.5 Film", "5+1 T"]);

  state.clock.nowMs += 334 * HOUR;
  await state.add([programme("two", 340, 1, "Last")]);
  assert.deepEqual(state.lines(TWO), ["328+1 T", "329+1 T", "340+1 Last"]);
  assert.equal(state.lines(ONE)[0], "328+2 164");
});

test("the programme past the limit is found before any is parsed, plain or packed", async () => {
  const full = Buffer.alloc(12 * MAX_PROGRAMMES, "<programme >");
  const preview = (...parts) => ({ sizeBytes: parts[0].length, chunks: ReadableStream.from(parts) });
  await precheck(preview(full), async () => {});
  using state = openGuide();
  await state.add([programme("one", 0, 1, "Old")]);
  const last = Buffer.from("<programme >");
  for (const parts of [[full, last], [gzipSync(full, { level: 1 }), gzipSync(last)]]) {
    await assert.rejects(state.add([programme("one", 0, 1, "New")], { preview: preview(...parts) }), {
      code: "unreadable-source",
      message: /limit of 2,000,000 programmes/,
    });
  }
  assert.deepEqual(state.lines(ONE), ["0+1 Old"]);
});

test("from a pipe, programmes that would be left out count too, and nothing is stored", async () => {
  using state = openGuide();
  const many = "<programme></programme>".repeat(MAX_PROGRAMMES / 100);
  await assert.rejects(
    state.add([programme("one", 0, 1, "New"), ...new Array(100).fill(many)]),
    /2,000,000 programmes/,
  );
  assert.deepEqual(state.lines(ONE), []);
});

test("--import refuses a file of over 2 GiB by its size", async () => {
  using folder = scratchFolder();
  const [list, path] = [`${folder.path}/list`, `${folder.path}/tv.xml`];
  Deno.writeTextFileSync(list, "#EXTINF:-1,Alpha\nhttp://127.0.0.1:1/");
  Deno.writeTextFileSync(path, "<other>");
  Deno.truncateSync(path, 2 ** 31 + 1);
  const { code, stderr } = await yagi(["guide", "--import", path, "--channels", list]);
  assert.equal(code, 1);
  assert.match(stderr, /over the limit of 2 GiB/);
});
