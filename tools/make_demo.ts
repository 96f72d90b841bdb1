// Makes the multiplex that `yagi demo` plays: make_demo.ts [OUTPUT]
import { chimes } from "./demo/chimes.ts";
import { testCard } from "./demo/card.ts";
import { run, runTool } from "./run.ts";

const SECONDS: number = 6;

/** It is committed, and carried in every executable. */
const LIMIT_BYTES: number = 700_000;

const OPTIONS: readonly string[] = [
  "-map [card] -map [television] -map [radio]",
  "-c:v libx264 -preset slow -crf 18 -g 25 -sc_threshold 0 -flags +ilme+ildct -x264-params tff=1",
  "-color_range tv -colorspace bt470bg -color_primaries bt470bg -color_trc bt709",
  "-c:a:0 mp2 -b:a:0 128k -c:a:1 aac -b:a:1 64k -metadata:s:a language=eng",
  "-fflags +bitexact -f mpegts",
].flatMap((line: string): string[] => line.split(" "));

function service(id: number, name: string, streams: number[]): string[] {
  const members = streams.map((index: number): string => `st=${index}`).join(":");
  return [
    "-program",
    `program_num=${id}:title=${name}:${members}`,
    `-metadata:p:${id - 1}`,
    "service_provider=Yagi",
  ];
}

await runTool(async (): Promise<void> => {
  const output = Deno.args[0] ?? `${import.meta.dirname}/../appliance/app/demo/demo.m2t`;
  const graph = [
    `${testCard(SECONDS)}[card]`,
    `${chimes([0, 7, 4, 9, 7, 12], SECONDS)}[television]`,
    `${chimes([-5, 0, 2, 4, 7, 4, 2, 0, -3, -5, -3, 0], SECONDS)}[radio]`,
  ].join(";");
  const services = [...service(1, "Yagi One", [0, 1]), ...service(2, "Yagi Radio", [2])];
  await run("ffmpeg", ["-v", "error", "-y", "-filter_complex", graph, ...OPTIONS, ...services, output]);
  const { size } = await Deno.stat(output);
  if (size > LIMIT_BYTES) throw new Error(`${output} has ${size} bytes, over the limit of ${LIMIT_BYTES}`);
  console.error(`Made ${output}: ${size} bytes.`);
});
