// The changes that can be made to the user's own groups.
import { YagiError } from "../../../pipeline/base/errors.ts";
import { foldName } from "../../../pipeline/transport/text.ts";
import type { OwnGroup, UserData } from "./user_store.ts";

const MAX_OWN_GROUPS = 100;

function find({ groups }: UserData, id: string): OwnGroup {
  const group = groups.find(({ name }) => `own:${name}` === id);
  if (group) return group;
  throw new YagiError("unsupported", `"${id}" is not a group of your own: create one`);
}

function checkFree({ groups }: UserData, name: string, own?: OwnGroup): void {
  if (groups.some((each) => each !== own && foldName(each.name) === foldName(name))) {
    throw new YagiError("unsupported", `There is a group "${name}" already: choose another name`);
  }
}

export function createGroup(user: UserData, name: string): void {
  if (user.groups.length >= MAX_OWN_GROUPS) {
    throw new YagiError("unsupported", `There are ${MAX_OWN_GROUPS} groups already: delete one`);
  }
  checkFree(user, name);
  user.groups.push({ name, channels: [] });
}

export function renameGroup(user: UserData, id: string, name: string): void {
  const group = find(user, id);
  checkFree(user, name, group);
  group.name = name;
  if (user.chosenGroup === id) user.chosenGroup = `own:${name}`;
}

export function deleteGroup(user: UserData, id: string): void {
  user.groups.splice(user.groups.indexOf(find(user, id)), 1);
  if (user.chosenGroup === id) user.chosenGroup = "all";
}

export function setMember(user: UserData, id: string, channelId: string, isMember: boolean): void {
  const group = find(user, id);
  group.channels = [...group.channels.filter((each) => each !== channelId), ...isMember ? [channelId] : []];
}
