// Turns pipelines into closures.
import type { Command, Literal, Operand, Pipeline } from "../syntax/tree.ts";
import type { ByteString } from "../values/byte_string.ts";
import type { GoFunction } from "../values/types.ts";
import { isTrue, type Value } from "../values/value.ts";
import { type Argument, compileCall, failing } from "./calls.ts";
import { compileField } from "./fields.ts";
import { type Expression, FIRST_DOT_SLOT } from "./frame.ts";
import { slotValue, Variables } from "./variables.ts";

export interface Settings {
  readonly functions: ReadonlyMap<string, GoFunction>;
  /** A missing key is an error. */
  readonly strict: boolean;
}

/** These two stop at the first argument that decides, so they are no ordinary functions. */
export const SHORT_CIRCUITS: readonly string[] = ["and", "or"];

export class ExpressionCompiler {
  readonly variables = new Variables();
  dotSlot = FIRST_DOT_SLOT;

  constructor(readonly settings: Settings) {}

  pipeline({ at, commands, variables, assigns }: Pipeline): Expression {
    return variables.reduce(
      (value, name) => assigns ? this.variables.assign(name, at, value) : this.variables.declare(name, value),
      this.#stages(commands),
    );
  }

  /** A nil that comes out of a command is no value at all from there on. */
  #stages(commands: readonly Command[]): Expression {
    const first = this.#command(commands[0]!, []);
    if (commands.length === 1) return (frame) => first(frame) ?? undefined;
    const slot = this.variables.newSlot();
    const evaluate = slotValue(slot);
    const stages = [
      first,
      ...commands.slice(1).map((command) => this.#command(command, [{ at: command[0].at, evaluate }])),
    ];
    return (frame) => {
      for (let index = 0; index < stages.length; index++) frame.slots[slot] = stages[index]!(frame) ?? undefined;
      return frame.slots[slot];
    };
  }

  #command(command: Command, piped: readonly Argument[]): Expression {
    const head = command[0];
    if (head.kind === "function") {
      const { at, name } = head;
      const callee = this.settings.functions.get(name);
      if (callee) return compileCall(callee, { at, name, args: this.#arguments(command, piped) }, false);
      return this.variables.skipping(() => shortCircuit(name, at, this.#arguments(command, piped)));
    }
    if (head.kind === "fields") return this.#fields(this.#operand(head.base), head, this.#arguments(command, piped));
    if (command.length + piped.length > 1) {
      return failing("only a function or method takes arguments; the function comes first, as in: eq $a 1", head.at);
    }
    return head.kind === "literal" && head.value === null
      ? failing("nil is not a command", head.at)
      : this.#operand(head);
  }

  #arguments(command: Command, piped: readonly Argument[]): Argument[] {
    const args: Argument[] = [];
    for (const operand of command.slice(1)) {
      args.push({
        at: operand.at,
        evaluate: this.#operand(operand),
        literal: operand.kind === "literal" ? operand : undefined,
      });
    }
    return args.concat(piped);
  }

  #operand(operand: Operand): Expression {
    switch (operand.kind) {
      case "literal":
        return constant(operand);
      case "function":
        return this.#command([operand], []);
      case "fields":
        return this.#fields(this.#operand(operand.base), operand, []);
      case "pipeline":
        return this.pipeline(operand);
      case "dot":
        return slotValue(this.dotSlot);
      case "variable":
        return this.variables.read(operand.name, operand.at);
    }
  }

  #fields(base: Expression, { at, names }: { at: number; names: readonly ByteString[] }, args: Argument[]): Expression {
    const { strict } = this.settings;
    const steps = names.map((name, index) =>
      compileField({ at, name, strict, args: index === names.length - 1 ? args : [] })
    );
    const only = steps[0]!;
    if (steps.length === 1) return (frame) => only(frame, base(frame));
    return (frame) => {
      let value = base(frame);
      for (let index = 0; index < steps.length; index++) value = steps[index]!(frame, value);
      return value;
    };
  }
}

function shortCircuit(name: string, at: number, args: readonly Argument[]): Expression {
  if (args.length === 0) return failing(`wrong number of arguments for ${name}: want at least 1, got 0`, at);
  const decisive = name === "or";
  return (frame) => {
    let value: Value;
    for (let index = 0; index < args.length; index++) {
      value = args[index]!.evaluate(frame);
      if (isTrue(value) === decisive) break;
    }
    return value;
  };
}

function constant({ at, value }: Literal): Expression {
  if (value === undefined) return failing("the number is too large for an int", at);
  const result = value ?? undefined;
  return () => result;
}
