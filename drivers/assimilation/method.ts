/** The two methods, by their commands. */
export const METHODS = {
  "3dvar": { title: "3D-Var", usualWindow: 180 },
  "4dvar": { title: "4D-Var", usualWindow: 360 },
} as const;

export type Method = keyof typeof METHODS;
