// Where other people's servers are, which tools/setup.ts installs.
import { existsSync } from "node:fs";
import { condaProgramPath } from "../../tools/setup/conda_programs.ts";

export const NGINX = "/usr/sbin/nginx";
export const MEDIAMTX = condaProgramPath("mediamtx");

/** The options of a test that runs mediamtx. */
export const NEEDS_MEDIAMTX = { skip: !existsSync(MEDIAMTX) };
