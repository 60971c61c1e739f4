/** What fast-check generates and shrinks: the outline of a program. Every outline spells a valid program. */
import fc from "fast-check";

/** One statement. Its seed settles its kind and its expressions; the blocks serve if it is a compound one. */
export interface Gene {
  seed: number;
  /** How deeply its expressions nest. */
  depth: number;
  body: Gene[];
  otherwise: Gene[];
}

export interface Genome {
  helpers: Gene[];
  main: Gene[];
  /** Most of its statements are loop nests over the grid. */
  gridded: boolean;
}

const seeds = fc.noShrink(fc.noBias(fc.nat()));

function genes(levels: number): fc.Arbitrary<Gene> {
  const inner = levels > 0 ? genes(levels - 1) : undefined;
  const block = (maxLength: number): fc.Arbitrary<Gene[]> => (inner ? fc.array(inner, { maxLength }) : fc.constant([]));
  return fc.record({ seed: seeds, depth: fc.nat(2), body: block(levels + 1), otherwise: block(2) });
}

/** `statements` bounds those at the top of the entry point, each of which may nest three deep. */
export const genomes = (statements = 8): fc.Arbitrary<Genome> =>
  fc.noBias(
    fc.record({
      helpers: fc.array(genes(2), { maxLength: statements > 2 ? 2 : 1 }),
      gridded: fc.boolean(),
      main: fc.array(genes(3), { minLength: 1, maxLength: statements }),
    }),
  );
