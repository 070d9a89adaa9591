// Numbers and times as a reader sees them.

const withMinus = (text) => text.replace(/^-(?=[0.]*$)/, "").replaceAll("-", "−");

/** The decimals that show `digits` significant figures of `size`. */
export const decimalsFor = (size, digits) =>
  size > 0 ? Math.min(9, Math.max(0, digits - 1 - Math.floor(Math.log10(size)))) : 0;

export const fixed = (value, decimals) => (Number.isFinite(value) ? withMinus(value.toFixed(decimals)) : "–");

/** A number to some significant figures, without trailing zeros. What is left of rounding shows as 0. */
export const figure = (value, digits = 4) =>
  fixed(value, Math.min(7, decimalsFor(Math.abs(value), digits))).replace(/\.0*$|(\.\d*?)0+$/, "$1");

export const amount = (value, unit, digits = 4) =>
  Number.isFinite(value) ? `${figure(value, digits)} ${unit}`.trim() : "undetermined";

export const withUnit = ({ label, unit }) => (unit ? `${label} (${unit})` : label);

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** Seconds as hours and minutes, with the seconds if there are any. */
export function hoursAndMinutes(time) {
  const seconds = Math.round(time);
  const twoDigits = (value) => String(Math.floor(value) % 60).padStart(2, "0");
  return `${Math.floor(seconds / 3600)}:${twoDigits(seconds / 60)}${seconds % 60 ? `:${twoDigits(seconds)}` : ""}`;
}

export const shorten = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
