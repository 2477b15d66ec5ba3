// The one rule for all makes of meter: only a live DC current becomes amperes.

export const UNREADABLE = Object.freeze({
  amperes: null,
  problem: "sends data that cannot be read. Type its value instead.",
});

/**
 * Turn what a meter displays into a sample, {amperes, resolution_a, problem, ...display}.
 * `counts` × 10^`exponent` is the value in `unit`; `counts` is null on overload. `mode` names what
 * keeps the display from following the current, if anything does. A problem reads on from "Meter A ".
 */
export function toSample({ counts, exponent, unit, mode, lowBattery = false }) {
  const scaled = (number) => Number(`${number}e${exponent}`);
  const value = counts === null ? null : scaled(counts);
  let problem = null;
  if (value === null) problem = "shows overload. Choose a higher DC A range.";
  else if (unit !== "A DC") problem = `is set to ${unit ?? "another function"}. Turn it to DC A.`;
  else if (mode) problem = `is in ${mode} mode. Switch that off.`;
  return { value, unit, amperes: problem ? null : value, resolution_a: scaled(1), problem, lowBattery };
}
