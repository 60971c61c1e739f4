/** How long work tells of its progress. Nothing is shown unless a program listens, as the command line does. */

/** A loop that is under way. It began at `start`, by `performance.now()`. */
export interface Task {
  label: string;
  share: number;
  start: number;
}

export interface ProgressListener {
  message(text: string): void;
  /** The tasks run from the outermost inward. There are none once all have ended. */
  tasks(tasks: readonly Task[]): void;
}

const tasks: Task[] = [];
let listener: ProgressListener | undefined;

export const listenToProgress = (next: ProgressListener | undefined): void => void (listener = next);

export const progress = (message: string): void => listener?.message(message);

/** Counts from `first` up to `end`, and tells the listener how far it has come. */
export function* counted(label: string, end: number, first = 0): Generator<number> {
  const task = { label, share: 0, start: performance.now() };
  tasks.push(task);
  try {
    for (let count = first; count < end; count++) {
      task.share = (count - first) / (end - first);
      listener?.tasks(tasks);
      yield count;
    }
  } finally {
    tasks.splice(tasks.indexOf(task), 1);
    if (tasks.length === 0) listener?.tasks(tasks);
  }
}
