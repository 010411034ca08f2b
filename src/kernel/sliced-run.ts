/** A run that stops now and then, so that its host can show output, take input and see Ctrl-C. */
export interface SlicedRun<T> {
  /**
   * Runs for about this many ticks. With `awaitsHost`, threads that nothing in the machine can wake are "waiting", and
   * not deadlocked; the clock stands still meanwhile. It is asked once they are all asleep.
   */
  advance(ticks: number, awaitsHost?: () => boolean): "busy" | "waiting" | "finished";
  /** Once it has finished: returns the result, or throws the error. */
  result(): T;
}
