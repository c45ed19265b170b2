// Turns pipelines into closures. Variables are looked up here, once, and not while rendering.
import { undefinedVariable } from "../syntax/pipeline_parser.ts";
import { Scopes } from "../syntax/scopes.ts";
import type { Command, Literal, Operand, Pipeline } from "../syntax/tree.ts";
import type { ByteString } from "../values/byte_string.ts";
import type { GoFunction } from "../values/types.ts";
import { isTrue, type Value } from "../values/value.ts";
import { type Argument, compileCall, failing } from "./calls.ts";
import { compileField } from "./fields.ts";
import { type Expression, FIRST_DOT_SLOT, ROOT_SLOT } from "./frame.ts";

export interface Settings {
  readonly functions: ReadonlyMap<string, GoFunction>;
  /** A missing key is an error. */
  readonly strict: boolean;
}

/** These two stop at the first argument that decides, so they are no ordinary functions. */
export const SHORT_CIRCUITS: readonly string[] = ["and", "or"];

export class ExpressionCompiler {
  readonly variables = new Scopes(ROOT_SLOT);
  dotSlot = FIRST_DOT_SLOT;
  slotCount = FIRST_DOT_SLOT + 1;

  constructor(readonly settings: Settings) {}

  pipeline({ at, commands, variables, assigns }: Pipeline): Expression {
    let evaluate = this.#stages(commands);
    for (const name of variables) {
      if (!assigns) this.variables.declare(name, this.slotCount++);
      const slot = this.variables.find(name);
      const value = evaluate;
      evaluate = slot === undefined ? missingVariable(name, at) : (frame) => frame.slots[slot] = value(frame);
    }
    return evaluate;
  }

  /** A nil that comes out of a command is no value at all from there on. */
  #stages(commands: readonly Command[]): Expression {
    const first = this.#command(commands[0]!, []);
    if (commands.length === 1) return (frame) => first(frame) ?? undefined;
    const slot = this.slotCount++;
    const evaluate: Expression = (frame) => frame.slots[slot];
    const stages = [
      first,
      ...commands.slice(1).map((command) => this.#command(command, [{ at: command[0].at, evaluate }])),
    ];
    return (frame) => {
      for (let index = 0; index < stages.length; index++) frame.slots[slot] = stages[index]!(frame) ?? undefined;
      return frame.slots[slot];
    };
  }

  #command([head, ...operands]: Command, piped: readonly Argument[]): Expression {
    const args = (): Argument[] => [...operands.map((operand) => this.#argument(operand)), ...piped];
    if (head.kind === "function") return this.#call(head.name, head.at, args());
    if (head.kind === "fields") return this.#fields(this.#operand(head.base), head, args());
    if (operands.length + piped.length > 0) {
      return failing("only a function or method takes arguments; the function comes first, as in: eq $a 1", head.at);
    }
    return head.kind === "literal" && head.value === null
      ? failing("nil is not a command", head.at)
      : this.#operand(head);
  }

  #argument(operand: Operand): Argument {
    return {
      at: operand.at,
      evaluate: this.#operand(operand),
      literal: operand.kind === "literal" ? operand : undefined,
    };
  }

  #operand(operand: Operand): Expression {
    switch (operand.kind) {
      case "literal":
        return constant(operand);
      case "function":
        return this.#call(operand.name, operand.at, []);
      case "fields":
        return this.#fields(this.#operand(operand.base), operand, []);
      case "pipeline":
        return this.pipeline(operand);
      case "dot":
        return slotValue(this.dotSlot);
      case "variable": {
        const slot = this.variables.find(operand.name);
        return slot === undefined ? missingVariable(operand.name, operand.at) : slotValue(slot);
      }
    }
  }

  #fields(base: Expression, { at, names }: { at: number; names: readonly ByteString[] }, args: Argument[]): Expression {
    const { strict } = this.settings;
    const steps = names.map((name, index) =>
      compileField({ at, name, strict, args: index === names.length - 1 ? args : [] })
    );
    const [only] = steps;
    if (steps.length === 1) return (frame) => only!(frame, base(frame));
    return (frame) => {
      let value = base(frame);
      for (let index = 0; index < steps.length; index++) value = steps[index]!(frame, value);
      return value;
    };
  }

  #call(name: string, at: number, args: Argument[]): Expression {
    const callee = this.settings.functions.get(name);
    if (callee) return compileCall(callee, { at, name, args }, false);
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
}

function constant({ at, value }: Literal): Expression {
  if (value === undefined) return failing("the number is too large for an int", at);
  const result = value ?? undefined;
  return () => result;
}

function slotValue(slot: number): Expression {
  return (frame) => frame.slots[slot];
}

function missingVariable(name: ByteString, at: number): Expression {
  return failing(`${undefinedVariable(name, at).message}; declare it with :=`, at);
}
