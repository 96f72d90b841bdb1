export function guidePath(stateFolder: string): string {
  return `${stateFolder}/guide.sqlite`;
}
