/** The request that is running. `query` is a byte string: one character a byte. */
export const request = { serial: 0, query: "", charset: "utf-8" };

/** State that no later request sees: `create` runs on the first use in each. */
export function perRequest<State>(create: () => State): () => State {
  let serial = -1;
  let state: State;
  return () => {
    if (serial !== request.serial) {
      state = create();
      serial = request.serial;
    }
    return state;
  };
}
