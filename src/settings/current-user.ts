import { userInfo } from "node:os";

/** Who this process runs as: a number where the user has no name, as in some containers. */
export function currentUser(): string {
  try {
    return userInfo().username;
  } catch {
    return String(process.getuid?.());
  }
}
