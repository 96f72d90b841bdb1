// The test card, as an ffmpeg filter graph. It is drawn on square pixels, then squeezed to 720 columns.
type Colour = readonly [red: number, green: number, blue: number];

const WIDTH: number = 1024;
const HEIGHT: number = 576;
const FIELDS_PER_SECOND: number = 50;
const FONTS: string = "/usr/share/fonts/truetype/lato";

const DIAL_X: number = 292;
const DIAL_Y: number = 250;
const DIAL_RADIUS: number = 160;
const TEXT_X: number = 520;
const BARS_TOP: number = 484;
const GREYS_TOP: number = 548;

const BARS: readonly string[] = "e9edf2 f5c945 3cc8d4 4cbf6c d45cb4 e8564c 3f63d9 141c33".split(" ");

/** A geq filter that paints one colour, with an expression from 0 to 1 for its opacity. */
function paint([red, green, blue]: Colour, opacity: string): string {
  return `format=gbrap,geq=r=${red}:g=${green}:b=${blue}:a='255*clip(${opacity},0,1)'`;
}

/** How much of a pixel a line with round ends covers. It runs along one axis, centred on zero. */
function stroke(along: string, across: string, halfLength: number): string {
  return `clip(4.5-hypot(max(abs(${along})-${halfLength},0),${across}),0,1)`;
}

/** A Yagi aerial from above: a boom, a long reflector, and directors that shorten towards the front. */
function aerial(): string {
  const [x, y] = [`(X-${DIAL_X})`, `(Y-${DIAL_Y})`];
  const [along, across] = [`(0.866*${x}-0.5*${y})`, `(0.5*${x}+0.866*${y})`];
  const elements = [[-84, 74], [-44, 62], [-8, 50], [28, 43], [64, 36], [100, 29]].map(
    ([position, halfLength]: number[]): string => stroke(across, `${along}-(${position})`, halfLength),
  );
  return [stroke(`${along}-8`, across, 92), ...elements].join("+");
}

function text(words: string, weight: string, size: number, colour: string, x: number, y: number): string {
  const font = `fontfile=${FONTS}/Lato-${weight}.ttf:fontsize=${size}:fontcolor=0x${colour}`;
  return `drawtext=${font}:x=${x}:y=${y}:text='${words}'`;
}

function stripes(colours: readonly string[], top: number, bottom: number): string[] {
  const width = WIDTH / colours.length;
  return colours.map((colour: string, index: number): string =>
    `drawbox=${index * width}:${top}:${width}:${bottom - top}:0x${colour}:t=fill`
  );
}

/** Everything that does not move, as one frame. */
function stillPart(): string {
  const blank = `color=s=${WIDTH}x${HEIGHT}:r=${FIELDS_PER_SECOND},trim=end_frame=1`;
  const radius = `hypot(X-${DIAL_X},Y-${DIAL_Y})`;
  const glow = `exp(-pow(${radius}/430,2))`;
  const grid = `0.07*(lt(mod(X+1,64),2)+lt(mod(Y+29,64),2))*gt(${radius},${DIAL_RADIUS})`;
  const ring = `0.9*clip(2.5-abs(${radius}-${DIAL_RADIUS}),0,1)`;
  const greys = Array.from({ length: 16 }, (_: unknown, step: number): string => step.toString(16).repeat(6));
  return [
    `${blank},format=gbrp,geq=r='10+10*${glow}':g='17+52*${glow}':b='42+78*${glow}'[sky]`,
    `${blank},${paint([240, 246, 255], `${grid}+${ring}+${aerial()}`)}[lines]`,
    [
      "[sky][lines]overlay=format=yuv444",
      ...stripes(BARS, BARS_TOP, GREYS_TOP),
      ...stripes(greys, GREYS_TOP, HEIGHT),
      text("Yagi", "Black", 176, "ffffff", TEXT_X, 122),
      text("Television, in TypeScript", "Regular", 35, "8fdde6", TEXT_X + 4, 304),
    ].join(","),
  ].join(";");
}

/** A sweep that turns once a second, in step with the chimes, and shows any fault in deinterlacing. */
function sweep(seconds: number): string {
  const radius = "hypot(X-W/2,Y-H/2)";
  const turn = "mod(atan2(X-W/2,H/2-Y)/(2*PI)+1,1)";
  const band = `clip(7-abs(${radius}-${DIAL_RADIUS + 18}),0,1)`;
  const side = 2 * DIAL_RADIUS + 56;
  return `color=s=${side}x${side}:r=${FIELDS_PER_SECOND},trim=end_frame=1,` +
    `${paint([255, 196, 64], `${band}*pow(${turn},3)`)},${hold(seconds)},rotate=2*PI*t:c=none`;
}

function hold(seconds: number): string {
  return `loop=${seconds * FIELDS_PER_SECOND - 1}:1,setpts=N/${FIELDS_PER_SECOND}/TB`;
}

/** A source of 16:9 576i pictures, top field first, in which every field differs. */
export function testCard(seconds: number): string {
  const clock = "576i  ·  16\\:9  ·  %{eif\\:t\\:d\\:2}.%{eif\\:mod(n,50)*2\\:d\\:2} s";
  return `${stillPart()},${hold(seconds)}[still];${sweep(seconds)}[sweep];` + [
    `[still][sweep]overlay=${DIAL_X}-w/2:${DIAL_Y}-h/2:format=yuv444`,
    text(clock, "Regular", 27, "b4c2dc", TEXT_X + 4, 358),
    "scale=720:576:flags=lanczos,tinterlace=interleave_top:flags=vlpf,setfield=tff",
    "scale=interl=1,format=yuv420p,setdar=16/9",
  ].join(",");
}
