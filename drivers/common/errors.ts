/** Bad input or usage. The command prints the message alone and exits with status 2. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** A run or a check that failed on valid input. The command prints the message alone and exits with status 1. */
export class RunError extends Error {
  override readonly name = "RunError";
}

/** Says which option a complaint is about. */
export function blaming<T>(option: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${option}: ${error.message.replace(/\.?$/, ".")}`) : error;
  }
}
