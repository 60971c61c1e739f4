/** Imports a TypeScript file, given by its path from the package's root. */
export function importSource<Module>(path: string): Promise<Module>;
