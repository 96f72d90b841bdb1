// What the test server takes in a query (SAT>IP 1.2, 3.5.11 and appendices C and D).
const NUMBER = /^\d+$/, PIDS = /^\d+(,\d+)*$/;
const FEC = /^(12|23|34|35|45|56|78|89|910)$/;
const ANY = { msys: /./, freq: /^\d+(\.\d+)?$/, fe: NUMBER };
const SATELLITE = {
  src: /^[1-4]$/,
  pol: /^[hvlr]$/,
  ro: /^0\.(35|25|20)$/,
  mtype: /^(qpsk|8psk)$/,
  plts: /^(on|off)$/,
  sr: NUMBER,
  fec: FEC,
};
const TERRESTRIAL = {
  bw: /^(5|6|7|8|10|1\.712)$/,
  tmode: /^(1|2|4|8|16|32)k$/,
  mtype: /^(qpsk|(16|64|256)qam)$/,
  gi: /^(14|18|116|132|1128|19128|19256)$/,
  fec: FEC,
};
const SYSTEMS = {
  dvbs: [SATELLITE, "pol", "sr"],
  dvbs2: [{ ...SATELLITE, isi: NUMBER }, "pol", "sr"],
  dvbt: [TERRESTRIAL, "bw"],
  dvbt2: [{ ...TERRESTRIAL, plp: NUMBER }, "bw"],
  dvbc: [{ mtype: /^(16|32|64|128|256)qam$/, sr: NUMBER, specinv: /^[01]$/, bw: /^[68]$/ }, "sr"],
};

/** Undefined for a query that it takes. */
export function refusalOf(query, { fritz, wholeMultiplex, maxPids }) {
  const syntax = (name) => ({ status: 400, body: `Check-Syntax: ${name}` });
  const range = (name) => ({ status: 403, body: `Out-of-Range: ${name}` });
  const [tuning, ...needed] = SYSTEMS[query.get("msys")] ?? [];
  if (query.has("freq") && !tuning) return range("msys");
  const allowed = {
    ...tuning && { ...ANY, ...tuning },
    pids: wholeMultiplex ? /^(all|none|\d+(,\d+)*)$/ : /^(none|\d+(,\d+)*)$/,
    ...!fritz && !query.has("pids") && { addpids: PIDS, delpids: PIDS },
  };
  for (const [name, value] of query) {
    if (!allowed[name] || query.getAll(name).length > 1) return syntax(name);
    if (!allowed[name].test(value)) return range(name);
  }
  const missing = needed.find((name) => !query.has(name));
  if (missing) return syntax(missing);
  const pids = query.get("pids")?.split(",") ?? [];
  if (pids.some((pid) => pid > 8191)) return range("pids");
  if (pids.length > maxPids) return { status: 503, body: "No-More: pids" };
}
