/** What a newly prepared case looks like, and what it was made from. */
import { Vector } from "../../algebra/vector.js";
import type { Case, Domain, Field } from "../../cases/case.js";
import { field2, layerMidpoints } from "../../cases/fields.js";
import { referenceHeight } from "../../cases/reference-state.js";
import { formatDuration, formatMinute } from "../../common/dates.js";
import { headlines, list, section, table } from "../../reports/elements.js";
import { explorer, type Panel } from "../../reports/explorer.js";
import { html, type Html } from "../../reports/html.js";
import { shadingOf, TEMPERATURE, weatherMaps } from "../../reports/maps.js";
import { ISOBAR_INTERVAL } from "../../reports/quantities.js";
import { seaLevelPressure } from "../../simulation/diagnostics.js";

interface Preparation {
  TIMAX: number;
  TISTEP: number;
  origins: Record<string, string | undefined>;
  notes: string[];
}

const MAPS = { lambert: "Lambert", polar: "Polar", mercator: "Mercator" };

export function domainReport(weatherCase: Case, { TIMAX, TISTEP, origins, notes }: Preparation): Html {
  const { domain, start } = weatherCase;
  const mapFactors = domain.mapFactorDot.data.toSorted();
  const found = Object.entries(origins).flatMap(([name, origin]) =>
    origin ? [[name.replace(/[A-Z]/g, " $&").toLowerCase(), origin]] : [],
  );
  return html`${headlines({
    "Start, UTC": formatMinute(start),
    Length: formatDuration(60 * TIMAX),
    "Time step": `${TISTEP} s`,
    [`${MAPS[domain.projection.kind]} map factors`]: `${mapFactors[0].toFixed(2)} to ${mapFactors.at(-1)!.toFixed(2)}`,
  })}
  ${theGround(weatherCase)}${theAir(weatherCase)}
  ${section(
    "Sources",
    notes.length > 0
      ? "What the files gave, and what was done where they fell short."
      : "The files gave all that is needed.",
    list(notes),
    table([["quantity", "from"], ...found]),
  )}
  ${layers(domain)}`;
}

function theGround({ domain, surface }: Case): Html {
  const { terrain } = domain;
  const onLand = field2(terrain.shape, (y, x) => (surface.landUse.get(y, x) === surface.waterClass ? 0 : 1));
  const map = (title: string, label: string, field: Field): Panel => ({
    title,
    shading: { label, palette: "speed", of: [{ fields: [field] }] },
  });
  const shading = shadingOf([{ seconds: 0, fields: { T: surface.groundTemperature } }], TEMPERATURE);
  const ground = { title: "Temperature of ground and sea", shading };
  const variables = {
    Terrain: [map("Terrain", "height, m", terrain), ground],
    "Land mask": [map("Land mask", "0 water, 1 land", onLand), ground],
  };
  return section(
    "The domain",
    "The boundaries steer the outer five rings of points, so keep what matters well inside them.",
    explorer(domain, { times: ["0 h"], variables }),
  );
}

function theAir({ domain, initial: { u, v, w, t, q, pp } }: Case): Html {
  const fields = { U: u, V: v, W: w, T: t, Q: q, PP: pp };
  const PSEALVLC = seaLevelPressure(domain, Vector.ofFields(fields));
  return section(
    "The initial state",
    `Black lines are isobars of sea-level pressure, ${ISOBAR_INTERVAL} hPa apart. Click the map to move the cross-section.`,
    weatherMaps(domain, [{ seconds: 0, fields: { ...fields, PSEALVLC } }]),
  );
}

function layers({ sigma, reference }: Domain): Html {
  const rows = Array.from(layerMidpoints(sigma), (middle, k) => {
    const pressure = reference.topPressure + middle * (reference.seaLevelPressure - reference.topPressure);
    const height = referenceHeight(reference, pressure);
    return [`${k + 1}`, middle.toFixed(3), (pressure / 100).toFixed(0), height.toFixed(0)];
  });
  return html`<details>
    <summary>Layers, over the sea</summary>
    ${table([["k", "σ", "pressure, hPa", "height, m"], ...rows])}
  </details>`;
}
