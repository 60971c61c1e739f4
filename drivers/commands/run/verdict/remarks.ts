/** The findings of a check in words. */
import { describeSite } from "../../../../ad-transform/verify/index.js";
import type { Cause, Findings, Flip, Site, Verdict } from "../../../../ad-transform/verify/index.js";

const LISTED_FLIPS = 10;

const MEANINGS: Partial<Record<Verdict, string>> = {
  "pass: branches held": "Branches flip, and with them held as they were the tangent is right. This is not a bug.",
  simplified: "The tangent differs from the true derivative, as it is meant to.",
  inconclusive: "The remainder neither converges nor levels off. Rounding or an infinite slope may hide the change.",
  "inconclusive: flips": "Branches flip, and the test cannot tell whether the tangent is right.",
  "differs: custom rule": "The tangent is not the true derivative. If that is meant, name the rule with --simplified.",
  wrong: "The tangent is not the slope of the function.",
};

const FORMS = { M: "The function itself", L: "The tangent linear", A: "The adjoint" };

const CURES: Partial<Record<Cause["kind"], string>> = {
  iteration: "Move the loop to a function, and mark that with asRoot or asFixedPoint: see docs/subset.md.",
  branch: "Give that branch the same slope, or declare the slope with withSlopes.",
};

const quoted = (site: Site): string => `\n    ${site.text.trim()}`;

function describeFlip({ site, size, points }: Flip): string {
  const count = points === 1 ? "1 point" : `${points} points`;
  return `The condition at ${describeSite(site)} flips at ${count}, at size ${size.toExponential(0)}:${quoted(site)}`;
}

function describeCause({ kind, name, site }: Cause): string {
  const place = `at ${describeSite(site)}`;
  const sentences = {
    stopGradient: `The difference comes from the stopGradient ${place}`,
    tangent: `The difference comes from the custom rule of ${name} ${place}`,
    adjoint: `The adjoint is not the transpose of the tangent in the custom rule of ${name} ${place}`,
    root: `See that the solver converges, and to a solution of the residual or map, in ${name} ${place}`,
    iteration: `The result of the loop ${place} follows its inputs through branches, which have no derivative`,
    branch: `The function has one slope on both sides of the condition ${place}, but another on the branch that it takes`,
    NaN: `${FORMS[name as keyof typeof FORMS]} first has a NaN or an infinity ${place}`,
  };
  return `${sentences[kind]}:${quoted(site)}${kind in CURES ? `\n${CURES[kind]}` : ""}`;
}

function describeUnperturbed(counts: Findings["unperturbed"]): string[] {
  const listed = Object.entries(counts)
    .map(([name, count]) => `${count} of ${name}`)
    .join(", ");
  return listed ? [`The Taylor test leaves initial values of zero unperturbed, as they lie on a kink: ${listed}.`] : [];
}

export function remarksOn({ taylor, inputs, unperturbed, flips, causes }: Findings): string[] {
  const verdicts = Object.entries(MEANINGS).flatMap(([verdict, meaning]) => {
    const namesIn = (results: Findings["inputs"]): string[] =>
      results.filter((result) => result.verdict === verdict).map(({ name }) => name);
    const names = namesIn(taylor).length > 0 ? namesIn(taylor) : namesIn(inputs).map((name) => `the input ${name}`);
    return names.length > 0 ? [`Taylor test of ${names.join(", ")}: "${verdict}". ${meaning}`] : [];
  });
  const more = flips.length > LISTED_FLIPS ? [`summary.json lists all ${flips.length} conditions that flip.`] : [];
  return [
    ...describeUnperturbed(unperturbed),
    ...verdicts,
    ...causes.map(describeCause),
    ...flips.slice(0, LISTED_FLIPS).map(describeFlip),
    ...more,
  ];
}
