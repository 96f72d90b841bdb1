const MIDDLE_C_HZ: number = 261.63;

/** An ffmpeg source of soft bell notes, evenly spaced, that lean left and right in turn. */
export function chimes(semitonesFromMiddleC: readonly number[], seconds: number): string {
  const noteSeconds = seconds / semitonesFromMiddleC.length;
  const channel = (side: number): string =>
    semitonesFromMiddleC.map((semitones: number, index: number): string => {
      const age = `max(t-${index * noteSeconds},0)`;
      const phase = `2*PI*${(MIDDLE_C_HZ * 2 ** (semitones / 12)).toFixed(2)}*${age}`;
      const gain = index % 2 === side ? 0.14 : 0.07;
      return `${gain}*min(${age}*100,1)*exp(-2.5*${age})*(sin(${phase})+0.25*sin(2*${phase}))`;
    }).join("+");
  return `aevalsrc='${channel(0)}|${channel(1)}':s=48000:d=${seconds},afade=t=out:st=${seconds - 0.3}:d=0.3`;
}
