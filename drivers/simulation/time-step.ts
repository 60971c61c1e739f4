/** MM5's rule of thumb, 3 s for each kilometre of grid length, as a round step. */
export function usualTimeStep(spacing: number): number {
  return roundTimeStep((3 * spacing) / 1000);
}

/** The longest step up to `longest`, in whole seconds (or tenths, and so on), that divides an hour. */
export function roundTimeStep(longest: number): number {
  const ticksPerSecond = 10 ** Math.max(0, Math.ceil(-Math.log10(longest)));
  let ticks = Math.min(Math.floor(longest * ticksPerSecond), 3600);
  while ((3600 * ticksPerSecond) % ticks !== 0) ticks--;
  return ticks / ticksPerSecond;
}
