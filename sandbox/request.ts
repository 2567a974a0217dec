/** The request that is running. `query` is a byte string: one character a byte. */
export const request = { query: "", charset: "utf-8" };

interface Holder {
  state: unknown;
  /** The holder that this request filled before. */
  earlier: Holder | null;
}

let latest: Holder | null = null;

/** State that no later request sees: `create` runs on the first use in each. */
export function perRequest<State extends object>(create: () => State): () => State {
  const holder: Holder = { state: null, earlier: null };
  return () => {
    if (holder.state === null) {
      holder.state = create();
      holder.earlier = latest;
      latest = holder;
    }
    return holder.state as State;
  };
}

export function forgetRequest(): void {
  for (; latest !== null; latest = latest.earlier) latest.state = null;
}
