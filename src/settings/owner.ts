import { UserError } from "../log/user-error.js";
import { type Account, findGroup, findUser } from "../os/accounts.js";

/** Looks up the `user[:group]` of a setting. Without a group, it is the user's own. */
export function resolveOwner(setting: "user" | "socket-owner", owner: string): Account {
  const [user, group] = owner.split(":");
  const account = findUser(user);
  if (account === null) {
    throw new UserError(
      `${setting}: there is no user ${user}.\nCorrect the name, or create it: useradd --system ${user}`,
    );
  }
  const gid = group === undefined ? account.gid : findGroup(group);
  if (gid === null) {
    throw new UserError(
      `${setting}: there is no group ${group}.\nCorrect the name, or create it: groupadd --system ${group}`,
    );
  }
  return { ...account, gid };
}
