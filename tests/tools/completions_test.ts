// Each shell is asked what it would offer.
import { bashCompletion, fishCompletion, zshCompletion } from "../../tools/packages/completions.ts";
import { mustRun } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { scratchFolder } from "./scratch.ts";

const BASH = `source ./yagi.bash; read -ra COMP_WORDS <<<"$1"; [[ $1 == *' ' ]] && COMP_WORDS+=('')
  COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _yagi yagi "\${COMP_WORDS[-1]}" "\${COMP_WORDS[-2]}"
  printf '%s\\n' "\${COMPREPLY[@]}"`;

// zsh completes only at a terminal. Its key for "insert all matches" fills the line, which then runs.
const ZSH = `zmodload zsh/zpty; zpty shell zsh -f -i
  zpty -w shell 'fpath=($PWD $fpath); autoload compinit; compinit -u -D; yagi() { print -l -- $@ >offered; exit }'
  zpty -w shell 'zle -C all complete-word _generic; bindkey ^A all; zstyle :completion:all:\\* completer _all_matches _complete'
  zpty -w shell 'zstyle :completion:all:\\* insert true; print RE""ADY'
  zpty -r shell text '*READY*'; zpty -w shell "$1"$'\\C-a'; zpty -r shell >/dev/null
  before=(\${=1}); [[ $1 == *' ' ]] && before+=(x); tail -n +$(($#before - 1)) offered`;

const SHELLS = {
  bash: (line) => ["-c", BASH, "bash", line],
  zsh: (line) => ["-f", "-c", ZSH, "zsh", line],
  fish: (line) => ["--no-config", "-c", "source yagi.fish; complete -C $argv[1]", line],
};

for (const [shell, argumentsFor] of Object.entries(SHELLS)) {
  test(`${shell} completes commands, each command's options, and choices`, async () => {
    using folder = scratchFolder({
      "yagi.bash": bashCompletion(),
      _yagi: zshCompletion(),
      "yagi.fish": fishCompletion(),
    });
    async function offers(line) {
      const options = { cwd: folder.path, env: { HOME: folder.path }, signal: AbortSignal.timeout(120_000) };
      const { stdout, stderr } = await mustRun(shell, argumentsFor(line), options);
      assert.equal(stderr, "");
      return stdout.trim().split("\n").map((offer) => offer.split(/[\t=]/)[0]).sort();
    }
    assert.deepEqual(await offers("yagi inst"), ["install-service"]);
    assert.deepEqual(await offers("yagi --kio"), ["--kiosk"]);
    assert.deepEqual(await offers("yagi install-service --re"), ["--remove"]);
    assert.deepEqual(await offers("yagi scan --re"), ["--reception"]);
    assert.deepEqual(await offers("yagi channels --to "), ["dvbv5", "m3u", "vdr", "zap"]);
  });
}
