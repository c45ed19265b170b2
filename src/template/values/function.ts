// How a template function is declared. The evaluator checks the arguments as Go does before `run` sees them.
import type { ByteString } from "./byte_string.ts";
import type { GoFunction, GoType } from "./types.ts";
import type { Value } from "./value.ts";

export { FunctionError } from "./function_error.ts";

/** All that a template can learn of the world. A method that fails throws `FunctionError`. */
export interface Host {
  readonly variables: ReadonlyMap<ByteString, ByteString>;
  /** Undefined when there is no such file. */
  readFile(path: ByteString): ByteString | undefined;
  exists(path: ByteString): boolean;
  /** The names in a folder, sorted. */
  listFolder(path: ByteString): ByteString[];
  /** Nanoseconds since 1970. */
  now(): bigint;
  /** The addresses of a host; none when it is unknown. */
  lookUpHost(name: ByteString): string[];
  warn(message: string): void;
  /** Cheap, and called all through long work. Whatever it throws ends the rendering and passes through untouched. */
  checkpoint(): void;
}

/** The last argument of every function and method. */
export interface CallContext {
  readonly host: Host;
  /** The output of a named template. */
  execute(name: ByteString, data: Value): ByteString;
}

export type FunctionTable = Readonly<Record<string, GoFunction>>;

/** Functions of one topic, loaded only when a template names one of them. */
export interface FunctionGroup {
  /** Separated by white space. */
  readonly names: string;
  load(): Promise<{ readonly functions: FunctionTable }>;
}

type Arguments<Types extends readonly GoType[]> = { -readonly [Index in keyof Types]: Types[Index]["argument"] };

export function fn<const Types extends readonly GoType[]>(
  parameters: Types,
  run: (...args: [...Arguments<Types>, CallContext]) => Value,
): GoFunction {
  return { parameters, rest: undefined, run: run as GoFunction["run"] };
}

export function variadic<const Types extends readonly GoType[], Rest>(
  parameters: Types,
  rest: GoType<Rest>,
  run: (...args: [...Arguments<Types>, Rest[], CallContext]) => Value,
): GoFunction {
  return { parameters, rest, run: run as GoFunction["run"] };
}

/** The receiver comes first: the value itself, never a pointer to it, and never unwrapped. */
export function method<Receiver extends Value, const Types extends readonly GoType[]>(
  parameters: Types,
  run: (receiver: Receiver, ...args: [...Arguments<Types>, CallContext]) => Value,
): GoFunction {
  return { parameters, rest: undefined, run: run as GoFunction["run"] };
}
