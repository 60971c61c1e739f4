#!/usr/bin/env bash
# Installs the package outside the checkout, from `npm pack` (tarball) or from the last commit (git), and uses it there.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

case "${1:-}" in
  tarball) source=./$(npm pack --silent "$root") ;;
  git) source=git+file://$root#$(git -C "$root" rev-parse HEAD) ;;
  *) echo "Usage: $0 tarball|git" >&2 && exit 2 ;;
esac
echo '{ "private": true }' >package.json
npm install --no-audit --no-fund --loglevel=error --prefer-offline "$source" typescript@6.0
PATH=$work/node_modules/.bin:$PATH
cp -r node_modules/mm5-adjoint/examples .
cp "$root"/tests/package/* .
listing() { find node_modules -printf '%p %s %T@\n' | sort; }
listing >installed.txt

mm5ad generate kernel.ts --out derived
mm5ad check kernel.ts
mm5ad check
mm5ad forecast --set TIMAX=60
mm5ad sensitivity --set TIMAX=60 --response examples/responses/wind-damage.ts
mm5ad 4dvar --set ITREND=2
mm5ad 3dvar --start 2000-01-15T00 --centre 42N,90W --observations winds.csv --operator examples/operators/scalar-wind.ts

# The libraries: their types under strict settings, and their use from TypeScript and from plain Node.
tsc --noEmit --strict --noUncheckedIndexedAccess --module nodenext --target es2022 library.mts weather.mts
tsc --noEmit --strict --module nodenext --target es2022 kernel.ts examples/{responses,operators}/*.ts
tsx library.mts
tsx weather.mts
node examples/weather/deepen-the-storm.mjs
node --input-type=module -e 'import { verify } from "mm5-adjoint"; process.exitCode = (await verify(["kernel.ts"])).passed ? 0 : 1'

CC=no-such-compiler mm5ad forecast --set TIMAX=12 --out without-cc
grep -q '"backend": "js"' without-cc/summary.json

listing | diff installed.txt - || { echo "The package wrote into its own folder." >&2 && exit 1; }
echo "The package works."
