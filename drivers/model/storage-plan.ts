export interface Storage {
  /** The most bytes that the process may hold. */
  memory?: number;
  /** A folder for the states that do not fit. */
  scratch?: string;
}
