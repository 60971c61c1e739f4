/** docs/settings.md, written from the schema. */
import { ABSENT, INERT } from "../drivers/simulation/settings/release-3.js";
import { IMPLICATIONS, inWords, REQUIREMENTS } from "../drivers/simulation/settings/rules.js";
import { GROUPS, SETTINGS, type Switches } from "../drivers/simulation/settings/schema.js";
import { LIMITS, spell } from "../drivers/simulation/settings/unavailable.js";

const INTRODUCTION = `<!-- Generated from drivers/simulation/settings by \`npx vitest run tests/drivers/simulation/settings --update\`. -->

# Settings

Settings come from an MM5 namelist file (\`--namelist mmlif\`) and from \`--set NAME=VALUE\`, which overrides the file
and can be repeated. Each run's \`summary.json\` lists them all as resolved.

\`\`\`fortran
&PPARAM TIMAX = 720., TISTEP = 240. /   ! 12 hours in steps of 4 minutes
&TPARAM TIME_FILTER = 0.05 /
\`\`\`

A name may stand in any group, so decks of 1997 and of release 3 both work. Where MM5 lists a value for each domain,
only the first counts: there are [no nests](#release-3s-job-deck). A value outside the column "Available" below names an option of MM5 that this
model does not have, and is refused. So are an unknown name, a grid size that is not the case's, and a run that outlasts
the case's boundaries. One message lists every problem with its line. Settings of a scheme that is switched off have no effect.

## Syntax

- A group runs from \`&NAME\` or \`$NAME\` to \`/\`, \`&END\`, \`$END\` or \`$\`. Text between groups is skipped, unless it
  starts by assigning a setting.
- \`!\`, \`;\`, \`:\` and \`#\` start comments, but a colon inside a value (\`12:00\`) does not. Letter case does not matter. Of two assignments to one name, the later holds.
- Numbers are Fortran's (\`360.\`, \`1.D-4\`). Logicals are \`T\`, \`.T.\`, \`.TRUE.\`, \`true\` or \`1\`, and their opposites.
- Lists take repeat counts (\`13*-9.9\`), null values (\`0,,120\`) and subscripts (\`OBSTIME(2) = 30\`, \`I4D(1,2) = 0\`). A list without a
  subscript replaces the whole default.
- \`IRESTART\` is read as \`RESTART\`. In a file that has \`OBSTIME1\`, it and \`OBSTIME2\` are read as \`OBSTIME2\` and
  \`OBSTIME3\`.
- The file is UTF-8, UTF-16 or Latin-1, with any line endings, and at most 1 MiB.`;

/** Markdown, to be laid out by the formatter. */
export function settingsReferencePage(): string {
  const rules = [
    ...IMPLICATIONS.map(({ given, force }) => `- ${inWords(given)} forces ${inWords(force)}.`),
    ...REQUIREMENTS.map(({ given, need }) => `- ${inWords(given)} is refused without ${inWords(need)}.`),
  ];
  return [
    INTRODUCTION,
    ...GROUPS.map(groupSection),
    "## Implied settings and conflicts",
    rules.join("\n"),
    release3Section(),
  ].join("\n\n");
}

function release3Section(): string {
  const code = (names: string[]): string => names.map((name) => `\`${name}\``).join(", ");
  return [
    "## Release 3's job deck",
    "",
    "Give the `mmlif` that the deck writes, not the shell script. A deck that makes a second domain active in `IACTIV` is",
    "refused. One that only describes nests in `LEVIDN`, as the stock deck does, runs its first domain and says so.",
    "",
    "These switches are for features that this model lacks, and are refused unless they are off. So is `LEVSLP = 0`.",
    "",
    "| Name | Feature | Off |",
    "|-|-|-|",
    ...[...ABSENT].map(([name, { feature, off }]) => `| ${code([name])} | ${feature} | ${spell(off)} |`),
    "",
    "These are accepted and have no effect. Names of either table are left out of `summary.json`.",
    "",
    "| Names | What they are for |",
    "|-|-|",
    ...Object.entries(INERT).map(([reason, names]) => `| ${code(names)} | ${reason} |`),
  ].join("\n");
}

function groupSection({ name, topic, settings }: (typeof GROUPS)[number]): string {
  const heading = [`## ${name}: ${topic}`, "", "| Name | Meaning | Default | Available |", "|-|-|-|-|"];
  return [...heading, ...Object.keys(settings).map(row)].join("\n");
}

function row(name: string): string {
  const { meaning, unit, allowed, derivedDefault, type } = SETTINGS.get(name)!;
  const fallback = derivedDefault ?? (spell(type.parse(undefined)) || "none");
  const available = LIMITS.get(name as keyof Switches)?.available ?? allowed;
  return `| \`${name}\` | ${meaning}${unit ? ` (${unit})` : ""} | ${fallback} | ${available} |`;
}
