// "yagi teletext", and pages on the screen of a running Yagi.
import { scratchFolder, yagi } from "../support/programs.ts";
import { broadcastOverHttp, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { withSound } from "../subtitles/made_streams.ts";
import { filler, page, streamOf } from "./made_service.ts";

function files() {
  const folder = scratchFolder();
  const write = (
    name,
    bytes,
  ) => (Deno.writeFileSync(`${folder.path}/${name}`, bytes), `${folder.path}/${name}`);
  return Object.assign(folder, {
    made: write("made.ts", streamOf(undefined, { seconds: 3 })),
    other: write(
      "other.ts",
      streamOf([...page(0x555, { 1: "Other" }), filler(0x500)], { initialPage: 0x555, seconds: 120 }),
    ),
    none: write("none.ts", withSound([], [])),
  });
}

test("it prints a page of a file, or says what there is", async () => {
  using folder = files();
  const print = (path, line) => yagi(["teletext", path, ...line.split(" ")]);
  assert.equal((await print(folder.made, "--page 101")).stdout, "Grüße aus Köln\n");
  const { rows, ...rest } = JSON.parse(
    (await print(folder.made, "--page 200 --subpage 2 --service 1 --json")).stdout,
  );
  assert.deepEqual(rest, {
    service: 1,
    pid: 258,
    page: 200,
    subpage: 2,
    text: "Question 2\nAnswer",
    links: { index: 100 },
  });
  assert.equal(rows[2], "Question 2".padEnd(40));
  for (
    const [path, line, code, pattern] of [
      [
        folder.made,
        "--page 456",
        1,
        /page 456 did not come before the end: choose from 100-101, 200, 300, 888$/m,
      ],
      [folder.made, "--page 200 --subpage 9", 1, /choose from 1-3$/m],
      [folder.made, "--service 9", 1, /no service "9": choose from 1$/m],
      [folder.made, "--page 900", 2, /write 100 to 899/],
      [folder.none, "--page 100", 1, /has no teletext/],
    ]
  ) {
    const result = await print(path, line);
    assert.match(result.stderr, pattern);
    assert.equal(result.code, code);
  }
});

test("it prints a page of a live source, and gives up on one that does not come", async () => {
  using folder = files();
  await using server = await broadcastOverHttp(folder.made, 3);
  assert.equal((await yagi(["teletext", server.url, "--page", "300"])).stdout, "Rain\n");
  const { stderr } = await yagi(["teletext", server.url, "--page", "456", "--duration", "1"]);
  assert.match(stderr, /in 1 s/);
});

test("pages are kept from the start and through a timeshift, and are dropped with their service", async () => {
  using folder = files();
  await using server = await broadcastOverHttp(folder.made, 3);
  await using running = await startYagi(folder.path, [server.url]);
  const shows = (selected) =>
    running.until(({ screen }) => screen.selected === selected && !screen.notice?.includes("page"));
  await running.until(({ state }) => state === "play");
  await running.must("show teletext");
  await shows("100");
  for (const key of "888") await running.must(`key ${key}`);
  await shows("888");
  await running.must("key back");

  assert.ok((await running.must("pause"), await running.must("status")).timeshifted);
  const { screen } = await running.must("show teletext");
  assert.deepEqual(screen, { page: "Teletext", selected: "100", notice: null });

  await running.must(`open ${folder.other}`);
  await shows("555");
  await running.must("key up");
  assert.equal((await running.must("status")).screen.selected, "555");
});
