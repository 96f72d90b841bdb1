import V from "../layouts/dvbv5_0.json" with { type: "json" };

/** A name from the kernel's DVB API, such as DTV_FREQUENCY or QAM_64. */
export type DvbConstant = { [Name in keyof typeof V]: typeof V[Name] extends number ? Name : never }[
  keyof typeof V
];
export type DvbProperty = Extract<DvbConstant, `DTV_${string}`>;

export function dvbValue(name: DvbConstant): number {
  return V[name];
}

/** The rest of the name of each flag in `bits` whose name begins with `prefix`. */
export function flagNames(prefix: string, bits: number): string[] {
  return (Object.keys(V) as DvbConstant[])
    .filter((name) => name.startsWith(prefix) && bits & V[name])
    .map((name) => name.slice(prefix.length));
}
