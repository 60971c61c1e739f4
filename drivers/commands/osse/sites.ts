/** Where and when a synthetic network observes. */
import type { Random } from "../../../ad-transform/verify/index.js";
import type { Case } from "../../cases/case.js";
import { planeAxes } from "../../cases/domain.js";
import { nearestCross } from "../../cases/places/located.js";
import { projectedMap } from "../../cases/projection.js";
import { secondsAfter } from "../../common/dates.js";

/** Distances hold for a domain of this side or more, in metres. A smaller one gets the same network, shrunk. */
const USUAL_SIDE = 3e6;
/** With less land than this share, stations stand anywhere, as if on islands. */
const LEAST_LAND = 0.05;

/** A point of the map's plane, m. */
export interface Point {
  x: number;
  y: number;
}

export interface Site extends Point {
  station: string;
}

/** One draw of places and times, on a case and in a window. */
export class Sites {
  /** The factor on all distances. */
  readonly scale: number;
  private readonly axes: ReturnType<typeof planeAxes>;
  private readonly map: ReturnType<typeof projectedMap>;
  private readonly nearest: ReturnType<typeof nearestCross>;
  private readonly hasLand: boolean;

  constructor(
    private readonly weatherCase: Case,
    /** s */
    readonly window: number,
    readonly random: Random,
  ) {
    const { domain, surface } = weatherCase;
    this.axes = planeAxes(domain, "cross");
    this.map = projectedMap(domain.projection);
    this.nearest = nearestCross(domain);
    this.scale = Math.min((domain.spacing * Math.sqrt((domain.ny - 1) * (domain.nx - 1))) / USUAL_SIDE, 1);
    const land = surface.landUse.data.filter((use) => use !== surface.waterClass);
    this.hasLand = land.length >= LEAST_LAND * surface.landUse.size;
  }

  /** One site at a random place in each square of about this side, in km. */
  scattered(prefix: string, kilometres: number, over?: "land" | "sea"): Site[] {
    const [columns, rows] = [this.axes.x, this.axes.y].map((axis) => {
      const length = axis[axis.length - 1] - axis[0];
      const count = Math.max(Math.round(length / (1000 * kilometres * this.scale)), 1);
      return Array.from({ length: count }, (_, n) => () => axis[0] + ((n + this.random()) * length) / count);
    });
    return rows
      .flatMap((y) => columns.map((x) => ({ x: x(), y: y() })))
      .filter((point) => !over || !this.hasLand || this.isLand(point) === (over === "land"))
      .map((point, n) => ({ ...point, station: `${prefix}${n + 1}` }));
  }

  /** Times about so many hours apart, in seconds, from the window's start to its end. */
  every(hours: number): number[] {
    const intervals = Math.max(Math.round(this.window / (3600 * hours)), 1);
    return Array.from({ length: intervals + 1 }, (_, n) => (n * this.window) / intervals);
  }

  /** The point that lies a distance (m) away, at a bearing (radians clockwise from north). */
  towards({ x, y }: Point, bearing: number, distance: number): Point {
    const onMap = bearing + this.map.rotation(this.map.toSphere(x, y).longitude);
    return { x: x + distance * Math.sin(onMap), y: y + distance * Math.cos(onMap) };
  }

  /** Of the model's ground, m. */
  elevation(point: Point): number {
    return Math.round(this.weatherCase.domain.terrain.get(...this.nearest(point)));
  }

  /** As a report gives them: to 10⁻⁴ degrees, and to the second. */
  whereAndWhen({ x, y }: Point, seconds: number): { latitude: number; longitude: number; date: Date } {
    const { latitude, longitude } = this.map.toSphere(x, y);
    const date = secondsAfter(this.weatherCase.start, Math.floor(seconds));
    return { latitude: Number(latitude.toFixed(4)), longitude: Number(longitude.toFixed(4)), date };
  }

  private isLand(point: Point): boolean {
    const { landUse, waterClass } = this.weatherCase.surface;
    return landUse.get(...this.nearest(point)) !== waterClass;
  }
}
