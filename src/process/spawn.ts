import type { Environment } from "../base/environment.ts";
import { type ChildListener, followChild } from "./children.ts";
import { cloneAndExec } from "./clone.ts";
import { changeMask, MaskChange } from "./dispositions.ts";
import { execStep, inheritedMask, restoringSteps, type Step } from "./exec_steps.ts";
import { execute } from "./executable.ts";
import { actAs, type Identity } from "./identity.ts";
import { syscall } from "./libc.ts";
import { Signal } from "./signal_numbers.ts";
import { listen } from "./signals.ts";

export interface Command {
  readonly argv: readonly string[];
  readonly environment: Environment;
  readonly identity?: Identity;
}

const PR_SET_PDEATHSIG = 1;
const PR_SET_CHILD_SUBREAPER = 36;

/** Starts a child, which first makes the calls of `setUp`. Gives its pid, or throws a failure with code 126 or 127. */
export function spawn(command: Command, setUp: readonly Step[], listener: ChildListener): number {
  listen();
  syscall("prctl", PR_SET_CHILD_SUBREAPER, 1);
  // A KILL that was meant for the command can only reach aep.
  const diesWithUs: Step = ["prctl", PR_SET_PDEATHSIG, Signal.KILL];
  const steps = [...setUp, ...restoringSteps(), ...sealingSteps(command), diesWithUs];
  const pid = launch(command, (exec) => cloneAndExec({ steps, exec, mask: inheritedMask() }));
  followChild(pid, listener);
  return pid;
}

/** Turns this process into the command. It returns only by throwing. */
export function become(command: Command): number {
  const steps = [...restoringSteps(), ...sealingSteps(command)];
  return launch(command, (exec) => {
    for (const step of steps) syscall(...step);
    const mask = changeMask(MaskChange.set, inheritedMask());
    const failure = syscall(...exec);
    changeMask(MaskChange.set, mask);
    return failure;
  });
}

function launch({ argv, environment, identity }: Command, attempt: (exec: Step) => number): number {
  return actAs(identity, () => {
    return execute(argv, environment, (path, words) => attempt(execStep(path, words, environment.entries)));
  });
}

/** Exec would drop the saved id too, but only this also clears ambient capabilities. */
function sealingSteps({ identity }: Command): Step[] {
  return identity ? [["setresuid", identity.uid, identity.uid, identity.uid]] : [];
}
