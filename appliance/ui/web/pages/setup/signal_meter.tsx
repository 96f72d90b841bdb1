import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { ApiArguments, SignalResult } from "../../../../commands/api_types.ts";
import { Button } from "../../components/button.tsx";
import { Switch } from "../../components/controls.tsx";
import { ErrorNotice } from "../../components/form.tsx";
import { Loading } from "../../components/states.tsx";
import { call } from "../../lib/client.ts";
import { formatNumber, formatPercent } from "../../lib/format.ts";
import { t, tc } from "../../lib/i18n.ts";

const POLL_MS = 400;
/** The ends of the bars, for drivers that give decibels. */
const CNR_RANGE_DB = [0, 35];
const STRENGTH_RANGE_DBM = [-100, -25];
const LOWEST_TONE_HZ = 220;
const TONE_OCTAVES = 3;

interface Level {
  /** From 0 to 1. */
  share: number;
  text: string;
}

function levelOf(
  decibels: number | null,
  percent: number | null,
  [low, high]: number[],
  inWords: (value: string) => string,
): Level | null {
  if (decibels === null) {
    return percent === null ? null : { share: percent / 100, text: formatPercent(percent / 100) };
  }
  const share = Math.max(0, Math.min(1, (decibels - low) / (high - low)));
  return { share, text: inWords(formatNumber(Math.round(decibels * 10) / 10)) };
}

/** Each request waits for the last. The box frees the tuner a few seconds after they stop. */
function useReadings(target: ApiArguments<"signal">): { reading?: SignalResult; error?: unknown } {
  const [latest, setLatest] = useState({});
  useEffect(() => {
    let isStopped = false;
    (async () => {
      while (!isStopped) {
        setLatest(await call("signal", target).then((reading) => ({ reading }), (error) => ({ error })));
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      }
    })();
    return () => void (isStopped = true);
  }, []);
  return latest;
}

/** Its pitch rises with `share`. It is smooth with a lock, buzzes without one, and is silent with no reading. */
function useTone(isOn: boolean, share: number | undefined, locked: boolean): void {
  const nodes = useRef<{ oscillator: OscillatorNode; volume: GainNode } | null>(null);
  useEffect(() => {
    if (!isOn) return;
    const context = new AudioContext();
    const [oscillator, volume] = [new OscillatorNode(context), new GainNode(context, { gain: 0 })];
    oscillator.connect(volume).connect(context.destination);
    oscillator.start();
    nodes.current = { oscillator, volume };
    return () => {
      nodes.current = null;
      context.close();
    };
  }, [isOn]);
  useEffect(() => {
    if (!nodes.current) return;
    const { oscillator, volume } = nodes.current, { currentTime } = oscillator.context;
    oscillator.type = locked ? "sine" : "sawtooth";
    oscillator.frequency.setTargetAtTime(
      LOWEST_TONE_HZ * 2 ** ((share ?? 0) * TONE_OCTAVES),
      currentTime,
      0.05,
    );
    volume.gain.setTargetAtTime(share === undefined ? 0 : locked ? 0.3 : 0.1, currentTime, 0.05);
  }, [isOn, share, locked]);
}

function Gauge(
  { label, level, isMain }: { label: string; level: Level | null; isMain: boolean },
): JSX.Element {
  const peak = useRef<Level | null>(null);
  if (level && level.share > (peak.current?.share ?? -1)) peak.current = level;
  return (
    <div class={isMain ? "gauge main" : "gauge"}>
      <span class="quiet">{label}</span>
      <strong class="numeric">{level?.text ?? "–"}</strong>
      <div
        class="gauge-bar"
        role="meter"
        aria-label={label}
        aria-valuenow={Math.round((level?.share ?? 0) * 100)}
        aria-valuetext={level?.text ?? t("No reading")}
      >
        <div class="gauge-level" style={{ width: `${(level?.share ?? 0) * 100}%` }} />
        {peak.current && <div class="gauge-peak" style={{ left: `${peak.current.share * 100}%` }} />}
      </div>
      {peak.current && (
        <span class="quiet numeric">{t("Best so far: {level}", { level: peak.current.text })}</span>
      )}
    </div>
  );
}

/** Give it a new key for a new target. */
export function SignalMeter(
  { target, onNextTuning }: { target: ApiArguments<"signal">; onNextTuning(tunings: number): void },
): JSX.Element {
  const { reading, error } = useReadings(target);
  const [hasTone, setTone] = useState(false);
  const [resets, setResets] = useState(0);
  const quality = reading &&
    levelOf(reading.cnrDb, reading.cnrPercent, CNR_RANGE_DB, (value) => t("{value} dB", { value }));
  const strength = reading &&
    levelOf(
      reading.strengthDbm,
      reading.strengthPercent,
      STRENGTH_RANGE_DBM,
      (value) => t("{value} dBm", { value }),
    );
  useTone(hasTone, reading && ((quality ?? strength)?.share ?? 0), reading?.locked ?? false);
  if (!reading) return error ? <ErrorNotice error={error} needsTuner /> : <Loading />;
  const { locked, frequencyHz, system, per, tunings } = reading;
  return (
    <div class={locked ? "card stack meter locked" : "card stack meter"}>
      <p class="meter-lock" role="status">
        {!locked
          ? t("No signal")
          : per
          ? t("Locked, with errors")
          : tc("the tuner receives a signal", "Locked")}
      </p>
      <Gauge key={`quality${resets}`} label={t("Quality")} level={quality ?? null} isMain />
      <Gauge key={`strength${resets}`} label={t("Strength")} level={strength ?? null} isMain={false} />
      <p class="quiet small numeric">
        {t("{system} at {frequency} MHz", { system, frequency: formatNumber(frequencyHz / 1e6) })}
      </p>
      <Switch label={t("A tone that rises with the signal")} checked={hasTone} onChange={setTone} />
      <div class="cluster">
        <Button icon="refresh" onClick={() => setResets(resets + 1)}>{t("Forget the best")}</Button>
        {tunings > 1 && <Button onClick={() => onNextTuning(tunings)}>{t("Next frequency")}</Button>}
      </div>
    </div>
  );
}
