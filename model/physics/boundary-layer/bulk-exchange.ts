/** Deardorff's bulk transfer between the ground and the lowest layer. */
import type { Const } from "mm5-adjoint/kernel";
import { atLeast } from "../../bounds.js";
import { GRAVITY, VON_KARMAN } from "../../constants.js";
import type { ParametersOf, ParameterTable } from "../../parameters.js";
import type { Options } from "../../state.js";
import type { Ground } from "../ground/surface.js";

export const BULK_PARAMETERS = {
  dragFactor: {
    name: "BULK_DRAG_FACTOR",
    default: 1,
    unit: "1",
    min: 0,
    max: 5,
    description: "Factor on the bulk scheme's drag coefficient for level ground",
  },
  heatExchangeFactor: {
    name: "BULK_EXCHANGE_FACTOR",
    default: 1,
    unit: "1",
    min: 0,
    max: 5,
    description: "Factor on the bulk scheme's exchange coefficient for heat and moisture",
  },
  terrainDrag: {
    name: "BULK_TERRAIN_DRAG",
    default: 3e-3,
    unit: "1",
    min: 0,
    max: 0.02,
    description: "Drag coefficient that the bulk scheme adds over very high terrain",
  },
} satisfies ParameterTable;

/** The square of the gusts that each kelvin of warmer ground drives, m2 s-2 K-1. */
const GUSTINESS = 4;
/** m/s */
const LEAST_SPEED = 1;
/** K */
const TYPICAL_THETA = 283.16;
/** Turbulence would cease at the critical bulk Richardson number, which is never reached. */
const CRITICAL_RICHARDSON = 3.05;
const GREATEST_RICHARDSON = 2.75;
/** Between this -Ri and zero the unstable correction is a straight line, for its slope is otherwise huge. */
const NEARLY_NEUTRAL = 1e-3;
/** The surface layer's share of the lowest layer. */
const SURFACE_LAYER = 0.025;
const GREATEST_COEFFICIENT = 0.01;
/** Keeps 1 / Cu and 1 / Cθ positive where the roughness rivals the layer's depth. */
const LEAST_RESISTANCE = 1;
/** With ICDCON = 1. */
const LAND_COEFFICIENT = 2e-3;
const WATER_COEFFICIENT = 1.5e-3;

/** CD V and CH V, m/s. */
export interface TransferVelocities {
  momentum: number;
  heat: number;
}

/** The lowest layer is `depth` metres deep, and its θ is below the ground's by `warmth`. */
export function transferVelocities(
  options: Const<Options>,
  parameters: ParametersOf<typeof BULK_PARAMETERS>,
  ground: Ground,
  depth: number,
  windSquared: number,
  warmth: number,
): TransferVelocities {
  const speedSquared = atLeast(windSquared + GUSTINESS * atLeast(warmth, 0), LEAST_SPEED ** 2);
  let drag = ground.water ? WATER_COEFFICIENT : LAND_COEFFICIENT;
  let exchange = drag;
  if (!options.constantExchange) {
    const richardson = Math.min((-GRAVITY * depth * warmth) / (TYPICAL_THETA * speedSquared), GREATEST_RICHARDSON);
    const neutral = Math.log((SURFACE_LAYER * depth) / ground.roughness) / VON_KARMAN;
    const damping = 1 - atLeast(richardson, 0) / CRITICAL_RICHARDSON;
    const easing = richardson < 0 ? unstableCorrection(-richardson) : 0;
    const friction = damping / Math.max(neutral + 8.4 - easing, LEAST_RESISTANCE);
    const conduction = damping / Math.max(0.74 * neutral + 7.3 - easing, LEAST_RESISTANCE);
    drag = Math.min(friction * friction, GREATEST_COEFFICIENT);
    exchange = Math.min(friction * conduction, GREATEST_COEFFICIENT);
  }
  const terrainDrag = options.constantExchange && ground.water ? 0 : parameters.terrainDrag * ground.relief;
  const speed = Math.sqrt(speedSquared);
  return {
    momentum: (parameters.dragFactor * drag + terrainDrag) * speed,
    heat: parameters.heatExchangeFactor * exchange * speed,
  };
}

/** What convection takes from 1 / Cu and 1 / Cθ, where `instability` is -Ri. */
function unstableCorrection(instability: number): number {
  const chi = Math.log10(Math.max(instability, NEARLY_NEUTRAL)) - 3.5;
  return 25 * Math.exp(chi * (0.26 - 0.03 * chi)) * Math.min(instability / NEARLY_NEUTRAL, 1);
}
