/** Finds, among forecast files, those that are valid at the same time. */
import type { Case } from "../../../cases/case.js";
import { secondsAfter, secondsBetween } from "../../../common/dates.js";
import { InputError } from "../../../common/errors.js";
import { readEitherFormat, readStored } from "../../../formats/stored-fields.js";
import type { Member } from "./samples.js";

interface Ensemble {
  date: Date;
  /** No two are the same. */
  members: Member[];
}

/** Leaves out the first `spinUp` seconds of each file, and holds one time in memory at once. */
export async function* ensemblesIn(files: string[], weatherCase: Case, spinUp: number): AsyncGenerator<Ensemble> {
  const holders = new Map<number, string[]>();
  for (const file of files) {
    const { start, times } = await readEitherFormat(file, () => false);
    const held = times.map(({ seconds }) => Math.round(secondsBetween(weatherCase.start, start) + seconds));
    for (const time of held) if (time - held[0] >= spinUp) holders.set(time, [...(holders.get(time) ?? []), file]);
  }
  const shared = [...holders].filter(([, paths]) => paths.length > 1).sort(([a], [b]) => a - b);
  if (shared.length === 0) {
    throw new InputError(`No two of the files hold the same time${spinUp > 0 ? " after --spin-up" : ""}.`);
  }
  for (const [seconds, paths] of shared) {
    const members: Member[] = [];
    for (const path of paths) {
      const member = await readMember(path, weatherCase, seconds);
      if (!members.some((other) => alike(member, other))) members.push(member);
    }
    if (members.length > 1) yield { date: secondsAfter(weatherCase.start, seconds), members };
  }
}

async function readMember(path: string, weatherCase: Case, seconds: number): Promise<Member> {
  const { fields } = (await readStored(path, weatherCase, [seconds])).times[0];
  const missing = ["U", "V", "T", "PP"].find((name) => !fields[name]);
  if (missing) throw new InputError(`${path}: has no field ${missing}`);
  return { u: fields.U, v: fields.V, t: fields.T, pp: fields.PP, q: fields.Q };
}

/** The same but for rounding to single precision, as forecasts from one analysis are at their start. */
function alike(a: Member, b: Member): boolean {
  const close = (value: number, other: number): boolean => Math.abs(value - other) <= 1e-6 * (1 + Math.abs(value));
  return (["u", "v", "t"] as const).every((name) => a[name].data.every((value, at) => close(value, b[name].data[at])));
}
