// Frames of Fluke Connect clamps, from public reverse-engineering notes. Untried on a meter.

import { toSample, UNREADABLE } from "./sample.js";

export const FLUKE = {
  service: "b6981800-7562-11e2-b50d-00163e46f8fe",
  readings: "b6982901-7562-11e2-b50d-00163e46f8fe",
};

const FRAME_BYTES = 17;
const EXPONENTS = new Map([["", 0], ["n", -9], ["u", -6], ["m", -3], ["k", 3], ["M", 6]]);

/** Decode one notification, a Uint8Array, into a sample. The frame does not show HOLD. */
export function decodeFluke(bytes) {
  if (bytes.length !== FRAME_BYTES || bytes[0] !== 0) return UNREADABLE;
  const field = (start, end) => String.fromCharCode(...bytes.subarray(start, end)).replace(/[\0 ]/g, "");
  const reading = field(1, 7);
  const number = /^([+-]?\d+)(?:\.(\d+))?$/.exec(reading);
  const multiplier = EXPONENTS.get(field(7, 8));
  if (multiplier === undefined || (!number && !/[O0]\.?L/.test(reading))) return UNREADABLE;
  const [, whole, decimals = ""] = number ?? [];
  return toSample({
    counts: number ? Number(whole + decimals) : null,
    exponent: multiplier - decimals.length,
    unit: `${field(8, 12)} ${field(12, 14).toUpperCase()}`.trim() || undefined,
    mode: field(15, 17) ? "inrush" : undefined,
  });
}
