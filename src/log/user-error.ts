/** A fault that the user can mend. Its message is for the terminal: the cause, then on a new line what to do. */
export class UserError extends Error {
  override name = "UserError";
}
