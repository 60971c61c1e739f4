/** Latitudes and longitudes as people write them. */

const ANGLE =
  /^([NSEW]?)\s*([-−+]?)([\d.,]+)\s*(?:[°º]\s*(?:([\d.,]+)\s*['′]\s*(?:([\d.,]+)\s*["″])?)?)?\s*([NSEW]?)$/i;

/**
 * Degrees: signed, or with the letter of a hemisphere, and perhaps with minutes and seconds. `hemispheres` is "NS" or
 * "EW". The result is undefined for text of another form, and NaN for a faulty angle, such as -5N.
 */
export function parseAngle(text: string, hemispheres: string): number | undefined {
  const parts = ANGLE.exec(text.trim());
  if (!parts) return undefined;
  const [, before, sign, degrees, minutes = "0", seconds = "0", after] = parts;
  const letter = (before + after).toUpperCase();
  const [d, m, s] = [degrees, minutes, seconds].map((part) => Number(part.replace(",", ".")));
  if (m >= 60 || s >= 60 || (letter && (sign || ![...hemispheres].includes(letter)))) return NaN;
  return (letter === hemispheres[1] || /[-−]/.test(sign) ? -1 : 1) * (d + m / 60 + s / 3600);
}
