/** netCDF-4, which is HDF5 with dimension scales. The library reads from disk only the chunks that a block touches. */
import type { Dataset as Hdf5Dataset, File as Hdf5File } from "h5wasm/node";
import { InputError } from "../../common/errors.js";
import { product, type Attributes, type Dataset, type Variable } from "./dataset.js";
import { loadHdf5 } from "./hdf5.js";

/** HDF5's classes of type. */
const [INTEGER, FLOAT, STRING] = [0, 1, 3];
/** Deflate, shuffle, Fletcher's checksum, szip, n-bit and scale-offset. */
const LAST_BUILT_IN_FILTER = 6;
/** A chunk is unpacked whole. */
const MAX_CHUNK_BYTES = 2 ** 29;

function attributesOf(owner: Hdf5File | Hdf5Dataset): Attributes {
  const attributes: Attributes = {};
  for (const [name, attribute] of Object.entries(owner.attrs)) {
    const { type, total_size } = attribute.metadata;
    if (![INTEGER, FLOAT, STRING].includes(type) || total_size === 0) continue;
    const values = [attribute.json_value ?? []].flat();
    attributes[name] = type === STRING ? values.join(" ") : values.map(Number);
  }
  return attributes;
}

function guarded<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path}: is truncated or damaged`, { cause: error });
  }
}

function variableOf(stored: Hdf5Dataset, name: string, path: string): Variable {
  const { type, size, signed, chunks } = stored.metadata;
  const shape = stored.shape ?? [];
  const kind = type === FLOAT ? "float" : signed ? "int" : "uint";

  function read(start: number[], count: number[]): Float64Array {
    const filter = stored.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
    if (filter || size * product(chunks ?? []) > MAX_CHUNK_BYTES) {
      const fault = filter ? `is compressed with ${filter.name || filter.id}` : "has chunks past the limit of 512 MiB";
      throw new InputError(`${path}: ${name} ${fault}; rewrite the file with nccopy -k cdf5`);
    }
    if (product(count) === 0) return new Float64Array();
    const values = shape.length === 0 ? [stored.value] : stored.slice(start.map((at, d) => [at, at + count[d]]));
    const exact = kind === "float" || size < 8;
    return exact ? new Float64Array(values as number[]) : Float64Array.from(values as bigint[], Number);
  }

  return {
    name,
    shape,
    // A coordinate variable is the scale of its own dimension, and has none attached.
    dimensions: shape.map((_, d) => stored.get_attached_scales(d)[0]?.split("/").at(-1) ?? (d ? `${name}:${d}` : name)),
    attributes: attributesOf(stored),
    type: type === INTEGER || type === FLOAT ? { kind, bytes: size } : undefined,
    read: (start, count) => guarded(path, () => read(start, count)),
  };
}

export async function openNetcdf4(path: string): Promise<Dataset> {
  const hdf5 = await loadHdf5();
  const file = guarded(path, () => new hdf5.File(path, "r"));
  try {
    return guarded(path, () => {
      const variables = new Map<string, Variable>();
      for (const name of file.keys()) {
        const stored = file.get(name);
        if (!(stored instanceof hdf5.Dataset)) continue;
        const variable = variableOf(stored, name, path);
        const bareDimension = String(variable.attributes.NAME).startsWith("This is a netCDF dimension but not");
        if (!bareDimension) variables.set(name, variable);
      }
      return { path, attributes: attributesOf(file), variables, close: () => void file.close() };
    });
  } catch (error) {
    file.close();
    throw error;
  }
}
