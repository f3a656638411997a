import { useState } from 'react';
import { Problem } from './request';

export interface Action<Inputs extends unknown[]> {
  /** Never rejects: resolves to whether the work succeeded. */
  run(...inputs: Inputs): Promise<boolean>;
  busy: boolean;
  error: Problem | undefined;
}

/** Tracks a change that a button or form makes. */
export function useAction<Inputs extends unknown[]>(work: (...inputs: Inputs) => Promise<unknown>): Action<Inputs> {
  const [state, setState] = useState<{ busy: boolean; error?: Problem }>({ busy: false });
  async function run(...inputs: Inputs): Promise<boolean> {
    setState({ busy: true });
    try {
      await work(...inputs);
      setState({ busy: false });
      return true;
    } catch (error) {
      setState({ busy: false, error: error instanceof Problem ? error : new Problem('failed', String(error)) });
      return false;
    }
  }
  return { run, busy: state.busy, error: state.error };
}
