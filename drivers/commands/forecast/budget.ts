/** The budgets of dry air and of water, over the crosses that the lateral boundaries do not nudge. */
import { EPSILON, GRAVITY, R_DRY } from "../../../model/constants.js";
import type { Box, Grid } from "../../../model/grid.js";
import { BOUNDARY_RINGS, type Field } from "../../cases/case.js";
import type { NamedFields } from "../../cases/output.js";
import { WATER } from "../../cases/variables.js";
import { formatDuration } from "../../common/dates.js";
import { geographyOf } from "../../simulation/responses/records.js";
import type { Run } from "../../simulation/run.js";
import { formatTable } from "../run/terminal.js";

interface Amounts {
  air: number;
  water: number;
}

/** Means over the region, kg m-2. All but the total count from the budget's `since`. */
interface Account {
  total: number;
  change: number;
  inflow: number;
  /** The change that the other terms do not explain. */
  residual: number;
}

interface WaterAccount extends Account {
  evaporation: number;
  rain: number;
}

export interface Budget {
  seconds: number;
  /** The start of the forecast, or the restart at which MASCHK was first set. */
  since: number;
  air: Account;
  water?: WaterAccount;
}

/** The running sums, in kg and kg/s, which a restart carries over. */
export interface Ledger {
  /** The time at which the books were opened, s. */
  since: number;
  initial: Amounts & { rain: number };
  inflow: Amounts;
  inflowRate: Amounts;
  evaporation: number;
}

export class BudgetKeeper {
  readonly ledger: Ledger;
  /** In MM5's indices, both ends included, and its true area in m². */
  readonly region: { i: number[]; j: number[]; area: number };
  private readonly grid: Grid;
  private readonly box: Box;
  private readonly fields: NamedFields;
  private readonly species: Field[];
  /** The model's own sum at the last entry, kg. Only its growth is entered, since it may be younger than the books. */
  private evaporated: number;

  /** Opens the books on the model's present state, or continues those of `ledger`. */
  constructor(
    private readonly run: Run,
    seconds: number,
    ledger?: Ledger,
  ) {
    const { model, weatherCase } = run;
    this.grid = geographyOf(weatherCase.domain);
    const { ny, nx } = this.grid.cross;
    const rim = Math.min(BOUNDARY_RINGS - 1, Math.floor((Math.min(ny, nx) - 1) / 2));
    this.box = { south: rim, north: ny - rim, west: rim, east: nx - rim };
    this.region = { i: [rim + 1, ny - rim], j: [rim + 1, nx - rim], area: this.overArea(() => 1) };
    this.fields = model.state.fields();
    this.species = WATER.flatMap((name) => this.fields[name] ?? []);
    this.evaporated = this.evaporation();
    this.ledger = ledger ?? {
      since: seconds,
      initial: { ...this.totals(), rain: this.rain() },
      inflow: { air: 0, water: 0 },
      inflowRate: this.inflowRate(),
      evaporation: 0,
    };
  }

  /** Enters the step that the model has just taken. */
  enter(): void {
    const { ledger } = this;
    const { timeStep } = this.run.model;
    const evaporated = this.evaporation();
    ledger.evaporation += evaporated - this.evaporated;
    this.evaporated = evaporated;

    const rate = this.inflowRate();
    for (const kind of ["air", "water"] as const) {
      ledger.inflow[kind] += (timeStep * (ledger.inflowRate[kind] + rate[kind])) / 2;
    }
    ledger.inflowRate = rate;
  }

  balance(seconds: number): Budget {
    const { ledger, region } = this;
    const totals = this.totals();
    const account = (kind: keyof Amounts, sources = 0): Account => {
      const change = (totals[kind] - ledger.initial[kind]) / region.area;
      const inflow = ledger.inflow[kind] / region.area;
      return { total: totals[kind] / region.area, change, inflow, residual: change - inflow - sources };
    };
    const dry = { seconds, since: ledger.since, air: account("air") };
    if (!this.fields.Q) return dry;
    const evaporation = ledger.evaporation / region.area;
    const rain = (this.rain() - ledger.initial.rain) / region.area;
    return { ...dry, water: { ...account("water", evaporation - rain), evaporation, rain } };
  }

  private evaporation(): number {
    const { EVAPORATION } = this.fields;
    return EVAPORATION ? this.overArea((y, x) => EVAPORATION.get(y, x)) : 0;
  }

  private rain(): number {
    const { RAIN_CON, RAIN_NON } = this.fields;
    return RAIN_CON ? this.overArea((y, x) => RAIN_CON.get(y, x) + RAIN_NON.get(y, x)) : 0;
  }

  private totals(): Amounts {
    const overVolume = (inCell: (k: number, y: number, x: number) => number): number =>
      this.overArea((y, x) => {
        let sum = 0;
        for (let k = 0; k < this.grid.nz; k++) sum += inCell(k, y, x);
        return sum;
      });
    return {
      air: overVolume((k, y, x) => this.air(k, y, x)),
      water: overVolume((k, y, x) => this.air(k, y, x) * this.water(k, y, x)),
    };
  }

  /** What the wind carries in through the sides, and through the top where that is open. */
  private inflowRate(): Amounts {
    const { nz, spacing, dot } = this.grid;
    const { south, north, west, east } = this.box;
    const { U, V, W } = this.fields;
    const rate = { air: 0, water: 0 };
    /** The side that runs from dot (y, x) to dot (y + dy, x + dx), between crosses (y, x) and (y - dx, x - dy). */
    const addSide = (inward: number, y: number, x: number, dy: number, dx: number): void => {
      const wind = dy ? U : V;
      for (let k = 0; k < nz; k++) {
        const first = wind.get(k, y, x) / dot.mapFactor.get(y, x);
        const second = wind.get(k, y + dy, x + dx) / dot.mapFactor.get(y + dy, x + dx);
        const air = (inward * spacing * (first + second) * (this.air(k, y, x) + this.air(k, y - dx, x - dy))) / 4;
        rate.air += air;
        rate.water += (air * (this.water(k, y, x) + this.water(k, y - dx, x - dy))) / 2;
      }
    };
    for (let y = south; y < north; y++) {
      addSide(1, y, west, 1, 0);
      addSide(-1, y, east, 1, 0);
    }
    for (let x = west; x < east; x++) {
      addSide(1, south, x, 0, 1);
      addSide(-1, north, x, 0, 1);
    }
    if (this.run.settings.IFUPR) {
      const { topPressure, reference } = this.grid;
      // The air at the top is thinner than in the middle of its layer, in proportion to pressure.
      const rising = (y: number, x: number): number =>
        (this.dryDensity(0, y, x) * W.get(0, y, x) * topPressure) / reference.pressure.get(0, y, x);
      rate.air -= this.overArea(rising);
      rate.water -= this.overArea((y, x) => rising(y, x) * this.water(0, y, x));
    }
    return rate;
  }

  /** The dry air in a cell, kg m-2. Its depth is fixed at p* Δσ / (ρ0 g). */
  private air(k: number, y: number, x: number): number {
    const { cross, levels, reference } = this.grid;
    const depth = (cross.pStar.get(y, x) * levels.thickness.get(k)) / (reference.density.get(k, y, x) * GRAVITY);
    return this.dryDensity(k, y, x) * depth;
  }

  private dryDensity(k: number, y: number, x: number): number {
    const { T, PP, Q } = this.fields;
    const pressure = this.grid.reference.pressure.get(k, y, x) + PP.get(k, y, x);
    return pressure / (R_DRY * T.get(k, y, x) * (1 + (Q?.get(k, y, x) ?? 0) / EPSILON));
  }

  /** All species together, kg/kg. */
  private water(k: number, y: number, x: number): number {
    return this.species.reduce((sum, field) => sum + field.get(k, y, x), 0);
  }

  private overArea(perSquareMetre: (y: number, x: number) => number): number {
    const { box, grid } = this;
    let sum = 0;
    for (let y = box.south; y < box.north; y++) {
      for (let x = box.west; x < box.east; x++) {
        sum += perSquareMetre(y, x) * (grid.spacing / grid.cross.mapFactor.get(y, x)) ** 2;
      }
    }
    return sum;
  }
}

export function formatBudget({ seconds, since, air, water }: Budget): string {
  const terms = ["total", "change", "inflow", "evaporation", "rain", "residual"] as const;
  const row = (name: string, account: Account & Partial<WaterAccount>): string[] => [
    name,
    ...terms.map((term) => account[term]?.toFixed(3) ?? ""),
    `${((100 * account.residual) / account.total || 0).toFixed(3)} %`,
  ];
  const rows = [["kg m-2", ...terms, "of total"], row("dry air", air), ...(water ? [row("water", water)] : [])];
  return `Budgets from ${formatDuration(since)} to ${formatDuration(seconds)}\n${formatTable(rows)}`;
}
