/** What IFPRT prints: the range of each field, and the column in the middle of the domain. */
import type { Domain, Field } from "../../cases/case.js";
import { layerMidpoints } from "../../cases/fields.js";
import type { Snapshot } from "../../cases/output.js";
import { formatPlace, placeOf } from "../../cases/places/located.js";
import { variableNamed } from "../../cases/variables.js";
import { formatDuration } from "../../common/dates.js";
import { formatTable } from "../run/terminal.js";

const figure = (value: number): string =>
  value !== 0 && Math.abs(value) < 1 ? value.toExponential(2) : value.toFixed(2);

export function formatFields(domain: Domain, { seconds, fields }: Snapshot): string {
  const ranges = Object.entries(fields).map(([name, field]) => [
    name,
    variableNamed(name).units,
    ...range(domain, field),
  ]);

  const [y, x] = [domain.ny, domain.nx].map((dots) => Math.floor((dots - 1) / 2));
  const layered = Object.keys(fields).filter((name) => fields[name].dimension === 3);
  const column = Array.from(layerMidpoints(domain.sigma), (sigma, k) => [
    String(k + 1),
    sigma.toFixed(3),
    ...layered.map((name) => figure(fields[name].get(k, y, x))),
  ]);
  return [
    `Fields at ${formatDuration(seconds)}`,
    formatTable([["", "units", "mean", "least", "at i,j,k", "greatest", "at i,j,k"], ...ranges]),
    `Column at ${formatPlace(placeOf(domain, domain.pStar.shape, y * (domain.nx - 1) + x))}`,
    formatTable([["k", "sigma", ...layered], ...column]),
  ].join("\n");
}

function range(domain: Domain, { data, shape }: Field): string[] {
  let [least, greatest, sum] = [0, 0, 0];
  for (let at = 0; at < data.length; at++) {
    if (data[at] < data[least]) least = at;
    if (data[at] > data[greatest]) greatest = at;
    sum += data[at];
  }
  const extreme = (at: number): string[] => {
    const { i, j, k } = placeOf(domain, shape, at);
    return [figure(data[at]), (k ? [i, j, k] : [i, j]).join()];
  };
  return [figure(sum / data.length), ...extreme(least), ...extreme(greatest)];
}
