/** Settles how V8 stores the records that generated code passes from one function to another. */

/** V8 forgets a layout when its last object dies. */
const kept: object[] = [];

/**
 * Takes a sample of each record, with fractions in its real fields. V8 stores a field as an integer until it first
 * sees a fraction there, which for a derivative may be late. In Node 20, optimised code then goes on making records
 * of the outdated layout, and the functions that receive them are never optimised again.
 */
export function fixLayouts(...samples: object[]): void {
  kept.push(...samples);
}
