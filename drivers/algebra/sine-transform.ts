/** The orthonormal two-dimensional sine transform (DST-I) of (y, x) planes. It is its own inverse. */
export function sineTransform(ny: number, nx: number): (plane: Float64Array) => Float64Array {
  const [alongY, alongX] = [transformRows(ny), transformRows(nx)];
  return (plane) => alongY(alongX(plane));
}

/** Transforms each row of length n, and transposes. */
function transformRows(n: number): (plane: Float64Array) => Float64Array {
  const sines = Float64Array.from(
    { length: n * n },
    (_, at) => Math.sqrt(2 / (n + 1)) * Math.sin((Math.PI * (Math.floor(at / n) + 1) * ((at % n) + 1)) / (n + 1)),
  );
  return (plane) => {
    const rows = plane.length / n;
    const result = new Float64Array(plane.length);
    for (let row = 0; row < rows; row++) {
      for (let wave = 0; wave < n; wave++) {
        let sum = 0;
        for (let i = 0; i < n; i++) sum += sines[wave * n + i] * plane[row * n + i];
        result[wave * rows + row] = sum;
      }
    }
    return result;
  };
}
