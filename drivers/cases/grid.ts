/** Works out, once, all that the model needs to know of a domain. */
import ndarray from "ndarray";
import { ringOf } from "../../model/boundary/rings.js";
import { EARTH_ROTATION, GAMMA, GRAVITY, R_DRY } from "../../model/constants.js";
import type { Box, Grid, Levels, Points, Reference } from "../../model/grid.js";
import { RICHARDSON_EXPONENT } from "../../model/physics/boundary-layer/diffusivity.js";
import { clamp } from "../common/numbers.js";
import type { Domain, Field } from "./case.js";
import { crossesToDots, field2, field3, layerMidpoints, mapField, meanAtCross } from "./fields.js";
import { createFrame, relaxationStrength } from "./frame.js";
import { RADIANS } from "./projection.js";
import { referenceTemperature } from "./reference-state.js";

/** R / cp as MM5 rounds it when it interpolates potential temperature. */
const INTERPOLATION_KAPPA = 0.287;

interface Vector {
  x: Field;
  y: Field;
}

/** `fullCoriolis` keeps the terms in the horizontal component of the earth's rotation. */
export function createGrid(domain: Domain, fullCoriolis: boolean): Grid {
  const { nz, spacing, pStar, mapFactorCross } = domain;
  const levels = createLevels(domain.sigma);
  const rotation = horizontalRotation(domain, fullCoriolis ? 2 * EARTH_ROTATION : 0);
  const rotationAtCrosses = { x: dotsToCrosses(rotation.x), y: dotsToCrosses(rotation.y) };
  const mapSlope = gradientAtDots(mapFactorCross, spacing);
  const terrainSlope = centredGradient(domain.terrain, spacing);
  const perTrueMetre = (slope: Field): Field =>
    field2(slope.shape, (y, x) => mapFactorCross.get(y, x) * slope.get(y, x));
  return {
    nz,
    layers: { first: 0, end: nz },
    innerInterfaces: { first: 1, end: nz },
    spacing,
    topPressure: domain.reference.topPressure,
    soundSpeed: Math.sqrt(GAMMA * R_DRY * domain.reference.seaLevelTemperature),
    dot: createPoints(crossesToDots(pStar), domain.mapFactorDot, gradientAtDots(pStar, spacing), rotation),
    cross: createPoints(pStar, mapFactorCross, centredGradient(pStar, spacing), rotationAtCrosses),
    levels,
    reference: createReference(domain, levels),
    coriolis: domain.coriolis,
    mapSlopeX: mapSlope.x,
    mapSlopeY: mapSlope.y,
    terrainSlopeX: perTrueMetre(terrainSlope.x),
    terrainSlopeY: perTrueMetre(terrainSlope.y),
  };
}

function createPoints(pStar: Field, mapFactor: Field, slope: Vector, rotation: Vector): Points {
  const [ny, nx] = pStar.shape;
  const inset = (rings: number): Box => ({ south: rings, north: ny - rings, west: rings, east: nx - rings });
  return {
    ny,
    nx,
    all: inset(0),
    inner: inset(1),
    core: inset(2),
    frame: createFrame(pStar.shape),
    relaxationWeight: field2([ny, nx], (y, x) => relaxationStrength(ringOf({ ny, nx }, y, x)) / pStar.get(y, x)),
    predicted: field2([ny, nx], (y, x) => Number(y > 0 && x > 0 && y < ny - 1 && x < nx - 1)),
    pStar,
    pStarInverse: reciprocal(pStar),
    mapFactor,
    mapFactorInverse: reciprocal(mapFactor),
    slopeX: slope.x,
    slopeY: slope.y,
    eCos: rotation.y,
    eSin: rotation.x,
  };
}

function createLevels(interfaceSigma: Float64Array): Levels {
  const sigma = layerMidpoints(interfaceSigma);
  const thickness = sigma.map((_, k) => interfaceSigma[k + 1] - interfaceSigma[k]);
  const byLayer = (valueAt: (k: number) => number): Field => ndarray(sigma.map((_, k) => valueAt(k)));
  const byInterface = (valueAt: (k: number) => number): Field => byLayer((k) => (k > 0 ? valueAt(k) : 0));
  return {
    sigma: ndarray(sigma),
    interfaceSigma: ndarray(interfaceSigma),
    thickness: ndarray(thickness),
    thicknessInverse: byLayer((k) => 1 / thickness[k]),
    spacingInverse: byInterface((k) => 1 / (sigma[k] - sigma[k - 1])),
    upperWeight: byInterface((k) => thickness[k] / (thickness[k - 1] + thickness[k])),
    centredInverse: byLayer((k) => 1 / (sigma[Math.min(k + 1, sigma.length - 1)] - sigma[Math.max(k - 1, 0)])),
  };
}

function createReference({ nz, pStar, reference }: Domain, levels: Levels): Reference {
  const { topPressure } = reference;
  const shape = [nz, ...pStar.shape];
  const pressure = field3(shape, (k, y, x) => topPressure + levels.sigma.get(k) * pStar.get(y, x));
  const temperature = field3(shape, (k, y, x) => referenceTemperature(reference, pressure.get(k, y, x)));
  const density = field3(shape, (k, y, x) => pressure.get(k, y, x) / (R_DRY * temperature.get(k, y, x)));
  const interfacePressure = (k: number, y: number, x: number): number =>
    topPressure + levels.interfaceSigma.get(k) * pStar.get(y, x);
  const thickness = field3(shape, (k, y, x) => {
    const scaleHeight = (R_DRY * temperature.get(k, y, x)) / GRAVITY;
    return scaleHeight * Math.log(interfacePressure(k + 1, y, x) / interfacePressure(k, y, x));
  });
  const height = field3(shape, (k, y, x) => {
    let metres = thickness.get(k, y, x) / 2;
    for (let below = k + 1; below < nz; below++) metres += thickness.get(below, y, x);
    return metres;
  });
  /** The factor by which T changes when air moves from a layer to interface k. */
  const adiabat = (layer: number, k: number, y: number, x: number): number =>
    (interfacePressure(k, y, x) / pressure.get(layer, y, x)) ** INTERPOLATION_KAPPA;
  const upper = (k: number): number => levels.upperWeight.get(k);
  return {
    pressure,
    temperature,
    density,
    densityInverse: reciprocal(density),
    thickness,
    height,
    richardsonGrowth: field3(shape, (k, y, x) => thickness.get(k, y, x) ** RICHARDSON_EXPONENT),
    upperTemperatureWeight: field3(shape, (k, y, x) => (k > 0 ? upper(k) * adiabat(k - 1, k, y, x) : 0)),
    lowerTemperatureWeight: field3(shape, (k, y, x) => (k > 0 ? (1 - upper(k)) * adiabat(k, k, y, x) : 0)),
  };
}

/** The northward vector of length `rate` cos(latitude), along the grid's axes, at dots. */
function horizontalRotation({ ny, nx, latitudeDot, longitudeDot }: Domain, rate: number): Vector {
  const cosLatitude = (y: number, x: number): number => Math.cos(RADIANS * latitudeDot.get(y, x));
  const angle = field2([ny, nx], (y, x) => {
    const [south, north] = [Math.max(y - 1, 0), Math.min(y + 1, ny - 1)];
    const northward = latitudeDot.get(north, x) - latitudeDot.get(south, x);
    const eastward = longitudeDot.get(north, x) - longitudeDot.get(south, x);
    return -Math.atan2(cosLatitude(y, x) * (eastward - 360 * Math.round(eastward / 360)), northward);
  });
  return {
    x: field2([ny, nx], (y, x) => rate * cosLatitude(y, x) * Math.sin(angle.get(y, x))),
    y: field2([ny, nx], (y, x) => rate * cosLatitude(y, x) * Math.cos(angle.get(y, x))),
  };
}

/** Differences over two cells. On ring 1 the point itself stands in for the missing neighbour. */
function centredGradient(field: Field, spacing: number): Vector {
  const at = clamped(field);
  return {
    x: field2(field.shape, (y, x) => (at(y, x + 1) - at(y, x - 1)) / (2 * spacing)),
    y: field2(field.shape, (y, x) => (at(y + 1, x) - at(y - 1, x)) / (2 * spacing)),
  };
}

function gradientAtDots(cross: Field, spacing: number): Vector {
  const at = clamped(cross);
  const shape = cross.shape.map((extent) => extent + 1);
  return {
    x: field2(shape, (y, x) => (at(y, x) + at(y - 1, x) - at(y, x - 1) - at(y - 1, x - 1)) / (2 * spacing)),
    y: field2(shape, (y, x) => (at(y, x) + at(y, x - 1) - at(y - 1, x) - at(y - 1, x - 1)) / (2 * spacing)),
  };
}

/** Reads a field as if its edge went on for ever. */
function clamped(field: Field): (y: number, x: number) => number {
  const [ny, nx] = field.shape;
  return (y, x) => field.get(clamp(y, 0, ny - 1), clamp(x, 0, nx - 1));
}

function dotsToCrosses(dot: Field): Field {
  return field2([dot.shape[0] - 1, dot.shape[1] - 1], (y, x) => meanAtCross(dot, y, x));
}

const reciprocal = (field: Field): Field => mapField(field, (value) => 1 / value);
