// The file that `doctor --report` writes. docs/troubleshooting.md says what is in it, and what is kept out.
import { listFrontends } from "../../../../pipeline/tuner/dvb/list_frontends.ts";
import type { Options } from "../../../base/options.ts";
import { printable } from "../../../base/terminal.ts";
import { writeOutput } from "../../../base/files.ts";
import { redact } from "../../../base/redact.ts";
import { within } from "../../../base/within.ts";
import type { Finding } from "../finding.ts";
import { groupLines } from "../report.ts";
import type { Setup } from "../setup.ts";
import { displayLines } from "./display_lines.ts";
import { kernelLines } from "./kernel_lines.ts";
import { failureLine, indented } from "./lines.ts";
import { serialNumbers, withoutSecrets } from "./secrets.ts";
import { soundLines } from "./sound_lines.ts";
import { decoderLines, ffmpegLines, inputLines, systemLines } from "./system_lines.ts";
import { logLines, settingsLines, statusLines } from "./yagi_lines.ts";

const SECTION_TIMEOUT_MS = 5000;
const UNFINISHED = "Doctor stopped before it had finished this part.";

interface Section {
  title: string;
  read(setup: Setup, options: Options): string[] | Promise<string[]>;
  /** It only reads files, so it is read before anything that a driver could crash. */
  isSafe?: boolean;
}

async function tunerLines(): Promise<string[]> {
  return (await listFrontends()).flatMap((
    { adapter, frontend, name, systems, frequencyHz, capabilities },
  ) => [
    `adapter${adapter}/frontend${frontend}: ${name}`,
    ...indented([
      systems.join(" "),
      `${frequencyHz.least} to ${frequencyHz.most} Hz`,
      capabilities.join(" "),
    ]),
  ]);
}

const SYSTEM: Section = { title: "System", read: () => systemLines(), isSafe: true };
const KERNEL: Section = { title: "Kernel messages", read: kernelLines, isSafe: true };
/** These follow the findings, which have all that is known of CEC. */
const DETAILS: Section[] = [
  { title: "Settings in force", read: ({ configuration }, options) => settingsLines(configuration, options) },
  { title: "Running Yagi", read: ({ configuration }) => statusLines(configuration) },
  { title: "FFmpeg", read: ffmpegLines },
  { title: "Decoder nodes and routes", read: decoderLines },
  { title: "Display cards", read: displayLines },
  { title: "Sound cards", read: soundLines },
  { title: "Tuner frontends", read: tunerLines },
  { title: "Input devices", read: () => inputLines(), isSafe: true },
  KERNEL,
  { title: "Recent log", read: logLines, isSafe: true },
];

/** A complaint about the settings or the channel list quotes them. */
function withoutQuotations(finding: Finding): Finding {
  const cut = (text: string): string => text.replace(/".*/s, '"…"');
  return { ...finding, summary: cut(finding.summary), details: finding.details?.map(cut) };
}

/** The file is written again after each part, so that there is one even if a driver brings doctor down. */
export class BugReport {
  readonly #sections = new Map<Section, string[]>();
  readonly #findings = new Map<string, Finding[]>();
  readonly #serials = serialNumbers();
  #takesDrafts = false;

  constructor(
    private readonly path: string,
    private readonly setup: Setup,
    private readonly options: Options,
  ) {}

  /** @throws {YagiError} if the file cannot be written, as do the other methods. */
  async begin(): Promise<void> {
    // A pipe would get every draft.
    this.#takesDrafts = await Deno.stat(this.path).then(({ isFile }) => isFile, () => true);
    for (const section of [SYSTEM, ...DETAILS]) if (section.isSafe) await this.#read(section);
    // Before the checks, as opening a decoder is what is likeliest to hang.
    for (const section of DETAILS.filter(({ isSafe }) => !isSafe)) {
      await this.#writeDraft();
      await this.#read(section);
    }
    await this.#writeDraft();
  }

  async addFindings(group: string, findings: Finding[]): Promise<void> {
    this.#findings.set(group, group === "settings" ? findings.map(withoutQuotations) : findings);
    await this.#writeDraft();
  }

  /** After `--test`, the kernel's messages include what the decoders said to it. */
  async finish(): Promise<void> {
    await this.#read(KERNEL);
    await this.#write([]);
  }

  async #read(section: Section): Promise<void> {
    const reading = Promise.try(() => section.read(this.setup, this.options));
    const lines = await within(SECTION_TIMEOUT_MS, reading).catch((error) => [failureLine(error)]);
    this.#sections.set(section, lines ?? [`Not read: no answer in ${SECTION_TIMEOUT_MS / 1000} s`]);
  }

  async #writeDraft(): Promise<void> {
    if (this.#takesDrafts) {
      await this.#write(["This report is incomplete: doctor was stopped, or it crashed."]);
    }
  }

  #linesOf(section: Section): string[] {
    const lines = this.#sections.get(section) ?? [UNFINISHED];
    return [`== ${section.title} ==`, ...lines.length ? lines : ["None"], ""];
  }

  #write(notes: string[]): Promise<void> {
    const lines = [
      `Yagi report of ${new Date().toISOString()}`,
      ...notes,
      "",
      ...this.#linesOf(SYSTEM),
      "== Findings ==",
      ...[...this.#findings].flatMap(([group, findings]) => groupLines(group, findings)),
      ...DETAILS.flatMap((section) => this.#linesOf(section)),
    ];
    return writeOutput(
      this.path,
      lines.map((line) => `${printable(withoutSecrets(redact(line), this.#serials))}\n`).join(""),
    );
  }
}
