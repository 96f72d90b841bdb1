import type { Library, Requirements } from "./requirements.ts";

/** What set-up asks of the machine. */
export interface System {
  readonly isRoot: boolean;
  /** Names such as `libdrm`, of the libraries that the dynamic linker finds. */
  installedLibraries(): Promise<Set<string>>;
  /** Real and virtual packages, or `undefined` on a system without dpkg. */
  installedPackages(): Promise<Set<string> | undefined>;
  /** Empty when the package lists have not been fetched. */
  dependenciesOf(packageName: string): Promise<string[]>;
  updateLists(): Promise<void>;
  install(packageNames: string[]): Promise<void>;
}

/** The package that holds a library in this release: libavcodec59, libdvbv5-0t64 and so on. */
async function packageOf(library: Library, system: System): Promise<string> {
  const versioned = new RegExp(`^${library.name.replace(".", "\\.")}-?\\d+(t64)?$`);
  const dependencies = await system.dependenciesOf(library.headersPackage);
  // Without package lists the name is unknown, but the headers bring the library with them.
  return dependencies.find((name: string): boolean => versioned.test(name)) ?? library.headersPackage;
}

/**
 * Installs whatever is missing, and does nothing when all is there.
 *
 * @throws with the command to run, when something is missing and this is not root.
 */
export async function installMissing(requirements: Requirements, system: System): Promise<void> {
  const [haveLibraries, havePackages] = await Promise.all([
    system.installedLibraries(),
    system.installedPackages(),
  ]);
  const libraries = requirements.libraries.filter(({ name }: Library): boolean => !haveLibraries.has(name));

  if (havePackages === undefined) {
    // Other distributions name their packages differently, so only the libraries can be checked.
    if (libraries.length === 0) return;
    const names = libraries.map(({ name }: Library): string => name).join(", ");
    throw new Error(`Libraries are missing, and this system has no apt. Install: ${names}`);
  }

  const packages = requirements.packages.filter((name: string): boolean => !havePackages.has(name));
  if (libraries.length === 0 && packages.length === 0) return;

  if (system.isRoot) await system.updateLists();
  const libraryPackages = await Promise.all(
    libraries.map((library: Library): Promise<string> => packageOf(library, system)),
  );
  const missing = [...new Set([...libraryPackages, ...packages])];
  if (system.isRoot) return await system.install(missing);
  throw new Error(
    "System packages are missing. Run this, then try again:\n" +
      `  sudo sh -c 'apt-get update; apt-get install -y --no-install-recommends ${missing.join(" ")}'`,
  );
}
