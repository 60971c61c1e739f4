/**
 * From pressure levels to the model's layers, in INTERPF's two steps: to sigma layers that follow the real surface
 * pressure, where continuity is simple, and from those to the fixed heights of the reference state.
 */
import { GRAVITY, R_DRY } from "../../../model/constants.js";
import { exnerFunction, virtualTemperature } from "../../../model/physics/thermodynamics.js";
import type { Atmosphere, Domain, Field } from "../../cases/case.js";
import { pressureVelocity, removeColumnDivergence, verticalWind } from "../../cases/continuity.js";
import { crossesToDots, layerMidpoints, levelsOf, mapField, stacked } from "../../cases/fields.js";
import { hydrostaticPerturbation } from "../../cases/hydrostatic.js";
import { referenceHeight } from "../../cases/reference-state.js";
import { columnOf, fieldOfColumns, interpolate, profileOf, vapourOf, type Profile } from "./columns.js";
import type { SurfaceAir } from "./surface-air.js";
import type { UpperAir } from "./upper-air.js";

type Layers = Pick<Atmosphere, "u" | "v" | "t" | "q">;

export function toSigma(domain: Domain, air: UpperAir, surface: SurfaceAir): Atmosphere {
  const { reference, sigma } = domain;
  const hydrostatic = { ...domain, pStar: mapField(surface.pressure, (p) => p - reference.topPressure) };
  const layers = onHydrostaticLayers(hydrostatic, air, surface);
  removeColumnDivergence(hydrostatic, layers);

  const interfaces = interfaceHeights(hydrostatic, layers);
  const fixedHeights = (levels: Float64Array): Field =>
    mapField(pressuresOn(levels, domain), (p0) => referenceHeight(reference, p0));
  const crosses = { from: betweenInterfaces(interfaces), to: fixedHeights(layerMidpoints(sigma)) };
  const dots = { from: layersToDots(crosses.from), to: layersToDots(crosses.to) };
  const t = moved(layers.t, crosses);
  const q = mapField(moved(mapField(layers.q, Math.log), crosses), Math.exp);
  const omega = moved(pressureVelocity(hydrostatic, layers), { from: interfaces, to: fixedHeights(sigma) });
  const pp = hydrostaticPerturbation(domain, { t, q }, surface.pressure);
  return { u: moved(layers.u, dots), v: moved(layers.v, dots), w: verticalWind(domain, omega), t, q, pp };
}

function pressuresOn(levels: Float64Array, { pStar, reference }: Domain): Field {
  return stacked([...levels].map((sigma) => mapField(pStar, (mu) => reference.topPressure + sigma * mu)));
}

/** Wind and relative humidity are linear in p, and potential temperature in ln p. */
function onHydrostaticLayers(hydrostatic: Domain, air: UpperAir, surface: SurfaceAir): Layers {
  const crosses = { layers: pressuresOn(layerMidpoints(hydrostatic.sigma), hydrostatic), ground: surface.pressure };
  const dots = { layers: layersToDots(crosses.layers), ground: crossesToDots(surface.pressure) };
  const onLayers = (name: keyof UpperAir, { layers, ground }: typeof crosses, curve = linearInPressure): Field =>
    fieldOfColumns(hydrostatic.nz, ground.shape, (at) =>
      columnOf(layers, at).map(curve(fromGround(profileOf(air[name], at), ground.data[at], surface[name].data[at]))),
    );
  const t = onLayers("t", crosses, throughPotentialTemperature);
  const humidity = onLayers("relativeHumidity", crosses);
  const q = mapField(humidity, (percent, at) => vapourOf(percent, t.data[at], crosses.layers.data[at]));
  return { u: onLayers("u", dots), v: onLayers("v", dots), t, q };
}

/** The surface value takes the place of the levels below the ground. */
function fromGround({ pressures, values }: Profile, surfacePressure: number, surfaceValue: number): Profile {
  const first = pressures.findIndex((p) => p < surfacePressure);
  return { pressures: [surfacePressure, ...pressures.slice(first)], values: [surfaceValue, ...values.slice(first)] };
}

function linearInPressure({ pressures, values }: Profile): (p: number) => number {
  return (p) => interpolate(pressures, values, p);
}

function throughPotentialTemperature({ pressures, values }: Profile): (p: number) => number {
  const theta = values.map((t, k) => t / exnerFunction(pressures[k]));
  const logPressures = pressures.map(Math.log);
  return (p) => interpolate(logPressures, theta, Math.log(p)) * exnerFunction(p);
}

function interfaceHeights(hydrostatic: Domain, { t, q }: Layers): Field {
  const { nz, sigma, terrain } = hydrostatic;
  const pressures = pressuresOn(sigma, hydrostatic);
  const virtual = mapField(t, (temperature, at) => virtualTemperature(temperature, q.data[at]));
  return fieldOfColumns(nz + 1, terrain.shape, (at) => {
    const [p, tv] = [columnOf(pressures, at), columnOf(virtual, at)];
    const z = p.map(() => terrain.data[at]);
    for (let k = nz - 1; k >= 0; k--) z[k] = z[k + 1] + (R_DRY / GRAVITY) * tv[k] * Math.log(p[k + 1] / p[k]);
    return z;
  });
}

/** INTERPF puts a layer halfway between its interfaces, a little above the height of its mean pressure. */
function betweenInterfaces(heights: Field): Field {
  const interfaces = levelsOf(heights);
  return stacked(interfaces.slice(1).map((below, k) => mapField(below, (z, at) => (interfaces[k].data[at] + z) / 2)));
}

function layersToDots(field: Field): Field {
  return stacked(levelsOf(field).map(crossesToDots));
}

/** Linear in height. */
function moved(field: Field, { from, to }: Record<"from" | "to", Field>): Field {
  const [levels, ...plane] = field.shape;
  return fieldOfColumns(levels, plane, (at) => {
    const [heights, values] = [columnOf(from, at), columnOf(field, at)];
    return columnOf(to, at).map((z) => interpolate(heights, values, z));
  });
}
