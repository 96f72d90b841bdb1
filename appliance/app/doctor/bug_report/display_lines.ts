import { Card, type Connector, type KmsObject, type Plane, type Property } from "../../../../ffi/drm/card.ts";
import { fourccsByModifier } from "../../../../ffi/drm/modifiers.ts";
import { fourccName, modeName } from "../displays.ts";
import { pathsIn } from "../system_files.ts";
import { edidLines } from "./edid_lines.ts";
import { attempt, indented } from "./lines.ts";

/** A blob's value is only its id, so no property can give away what a blob holds. */
function propertyLine([name, { value, choices, range, changeable }]: [string, Property]): string {
  const chosen = [...choices].find(([, each]) => each === value)?.[0];
  // The choices of a bit mask, such as "rotation", are the numbers of its bits.
  const shown = chosen && name !== "rotation" ? chosen : value;
  const allowed = range
    ? ` [${range.min} to ${range.max}]`
    : choices.size
    ? ` [${[...choices.keys()].join(", ")}]`
    : "";
  return `${name} = ${shown}${allowed}${changeable ? "" : ", fixed"}`;
}

function propertyLines({ properties }: KmsObject): string[] {
  return [...properties].map(propertyLine);
}

function connectorLines(connector: Connector): string[] {
  const { id, name, connected, crtcMask, modes, edid } = connector;
  const modeNames = new Set(modes.map((mode) => modeName(mode) + (mode.preferred ? " (preferred)" : "")));
  return [
    `Connector ${id}, ${name}: ${connected ? "connected" : "nothing connected"}, CRTC mask ${crtcMask}`,
    ...indented([
      ...connected ? [`modes: ${[...modeNames].join(" ")}`, ...edidLines(edid)] : [],
      ...propertyLines(connector),
    ]),
  ];
}

function planeLines(card: Card, plane: Plane): string[] {
  const names = (fourccs: number[]): string => fourccs.map(fourccName).join(" ");
  const modifiers = [...fourccsByModifier(card, plane)]
    .map(([modifier, fourccs]) =>
      `modifier ${modifier ? `0x${modifier.toString(16)}` : "linear"}: ${names(fourccs)}`
    );
  return [`formats: ${names(plane.fourccs)}`, ...modifiers, ...propertyLines(plane)];
}

function cardLines(path: string): string[] {
  using card = new Card(path);
  if (!card.atomic) return [`driver ${card.driver}, which only renders or is not atomic`];
  // A Pi has dozens of planes that are all the same.
  const alike = Map.groupBy(
    card.planes().map((plane) => ({ plane, lines: planeLines(card, plane) })),
    ({ plane, lines }) => `${plane.crtcMask} ${lines}`,
  );
  return [
    `driver ${card.driver}`,
    ...card.connectors().flatMap(connectorLines),
    ...card.crtcs().flatMap((
      crtc,
    ) => [`CRTC ${crtc.id}: ${crtc.mode ? modeName(crtc.mode) : "off"}`, ...indented(propertyLines(crtc))]),
    ...[...alike.values()].flatMap((group) => {
      const [{ plane: { type, crtcMask }, lines }] = group;
      return [
        `Plane ${group.map(({ plane }) => plane.id).join(", ")}: ${type}, CRTC mask ${crtcMask}`,
        ...indented(lines),
      ];
    }),
  ];
}

export function displayLines(): string[] {
  return pathsIn("/dev/dri", /^card\d+$/).flatMap((
    path,
  ) => [path, ...indented(attempt(() => cardLines(path)))]);
}
