/** What a function of the forecast is given. */
import type { Const, Field1, Field2 } from "mm5-adjoint/kernel";
import type { Box, Grid, Span } from "../grid.js";
import type { Fields, Rain } from "../state.js";

/** The forecast at one time. A field that the run does not carry has no elements. */
export interface Weather extends Fields {
  rain: Rain;
}

interface PlacedGrid extends Grid {
  /** m, at crosses. */
  terrain: Field2;
  /** Degrees north and east, at crosses. */
  latitude: Field2;
  longitude: Field2;
  /** The same at dots. */
  latitudeDot: Field2;
  longitudeDot: Field2;
}

/** The grid, and where it lies on the earth. */
export type Geography = Const<PlacedGrid>;

/** The points of a mean. Point (k, y, x) has the weight `levelWeight[k] * weight[y, x]`, and each factor sums to 1. */
export interface Region {
  box: Box;
  levels: Span;
  weight: Field2;
  levelWeight: Field1;
}
