// Starts a child that makes a list of system calls and then execs.
//
// JavaScript cannot safely run in a forked child, and posix_spawn can neither set a limit, nor ignore a signal, nor tie
// the child's life to ours. So the child, which shares our memory as after vfork, runs libc alone: each call is a
// context made by makecontext, and each context is linked to the next.
import { makePipe } from "./descriptors.ts";
import type { Step } from "./exec_steps.ts";
import { addressOf, errno, libcAddress, openLibc, syscall, toRegisters } from "./libc.ts";
import { Signal } from "./signal_numbers.ts";

const CLONE_VM = 0x100;
const CLONE_VFORK = 0x4000;
const CLONE_CHILD_SETTID = 0x1000000;
const ALL_SIGNALS = 2n ** 64n - 1n;

/** Places in `ucontext_t`, counted in 64-bit words. */
const CONTEXT = Deno.build.arch === "x86_64"
  ? { size: 128, link: 1, stack: 2, stackSize: 4, mask: 37 }
  : { size: 576, link: 1, stack: 2, stackSize: 4, mask: 5 };
/** `syscall` and `setcontext` need next to no stack. */
const STACK_WORDS = 64;
const WORD_BYTES = 8;

const libc = openLibc({
  getcontext: { parameters: ["i64"], result: "i32" },
  makecontext: { parameters: ["i64", "pointer", "i32", "i64", "i64", "i64", "i64", "i64"], result: "void" },
  clone: { parameters: ["pointer", "i64", "i32", "i64", "i64", "i64", "i64"], result: "i32" },
});
const SETCONTEXT = libcAddress("setcontext");
const SYSCALL = libcAddress("syscall");

/** Holds the child's pid while its steps run, as no step can use another's result. */
export const childPid: Int32Array = new Int32Array(1);

export interface ChildProgram {
  /** Run with all signals blocked. Each takes at most four arguments, and a failure goes unnoticed. */
  steps: readonly Step[];
  exec: Step;
  /** The signal mask that the command starts with. */
  mask: bigint;
}

/** Returns once the exec is done, with the pid, or with the negative errno of the clone or the exec. */
export function cloneAndExec({ steps, exec, mask }: ChildProgram): number {
  // The pipe closes on exec, so anything that is read from it is the reason why there was none.
  const { readEnd, writeEnd } = makePipe();
  const program: Step[] = [...steps, exec, ["write", writeEnd, errno, errno.byteLength], ["exit", 127]];

  const slotWords = CONTEXT.size + STACK_WORDS;
  const memory = new BigUint64Array(program.length * slotWords + STACK_WORDS);
  const start = addressOf(memory);
  const address = (word: number): bigint => start + BigInt(word * WORD_BYTES);
  program.forEach((step, index) => {
    const slot = index * slotWords;
    libc.getcontext(address(slot));
    memory[slot + CONTEXT.link] = address(slot + slotWords);
    memory[slot + CONTEXT.stack] = address(slot + CONTEXT.size);
    memory[slot + CONTEXT.stackSize] = BigInt(STACK_WORDS * WORD_BYTES);
    memory[slot + CONTEXT.mask] = step === exec ? mask : ALL_SIGNALS;
    const [name, ...args] = step;
    const [number, first, second, third, fourth] = toRegisters(name, args);
    libc.makecontext(address(slot), SYSCALL, 5, number, first, second, third, fourth);
  });

  const flags = CLONE_VM | CLONE_VFORK | CLONE_CHILD_SETTID | Signal.CHLD;
  const pid = libc.clone(SETCONTEXT, address(memory.length), flags, start, 0n, 0n, addressOf(childPid));
  const failure = Int32Array.of(pid < 0 ? errno[0]! : 0);
  syscall("close", writeEnd);
  if (syscall("read", readEnd, failure, failure.byteLength) > 0) syscall("wait4", pid, 0, 0, 0);
  syscall("close", readEnd);
  // Only now may the collector have what the child was reading.
  memory.fill(0n);
  program.length = 0;
  return failure[0] === 0 ? pid : -failure[0]!;
}
